#pragma once

#include "steppers/lockstep.hpp"

namespace metachron {

/// Collective. If the starting shapes overlap, it replaces them by those that straight rods reach as they
/// bend slowly toward their preferred shapes, with contact. So no rod is threaded through another.
void ease_apart(const Problem& problem, const Carpet& carpet, LockstepStepper& stepper);

}  // namespace metachron
