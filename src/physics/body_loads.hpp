// What acts on a free body by itself, at the guess of a step's end.
#pragma once

#include "physics/background.hpp"

namespace metachron {

/// Its force, torque and weight. The weight's torque is implicit: `guess` is the motion that leads to where
/// the body is, in a step with this β. Throws Error if a formula is not finite.
BaseResponse load_of_drive(const Body& body, double time, const SixVector& guess, double beta);

/// With local drag: the load of an endless fluid, which flows as the background does around the body.
BaseResponse load_of_local_drag(const Body& body, const Background& flow, double viscosity, double time);

}  // namespace metachron
