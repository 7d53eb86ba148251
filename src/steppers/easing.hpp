#pragma once

#include "steppers/stepper.hpp"

namespace metachron {

/// Collective. With contact, it replaces starting shapes that overlap by those that straight rods reach as
/// they bend slowly toward their preferred shapes. So no rod is threaded through another. `rods` must be the
/// problem's own stepper, at time zero.
void ease_apart(const Problem& problem, const Carpet& carpet, Stepper& rods);

}  // namespace metachron
