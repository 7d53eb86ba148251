#pragma once

#include "physics/physics.hpp"

namespace metachron {

/// Finds about how large each load with formulas gets, for the choice of steps. `end` matters only to one
/// that grows without bound.
void estimate_loads(Physics& physics, double end);

}  // namespace metachron
