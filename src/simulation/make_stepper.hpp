#pragma once

#include "steppers/stepper.hpp"

namespace metachron {

/// Collective. The stepper that the problem asks for, with its rods at time zero. `carpet` must outlive it.
std::unique_ptr<Stepper> make_stepper(const Problem& problem, const Carpet& carpet);

Footprint stepper_footprint(const Problem& problem);

}  // namespace metachron
