#pragma once

#include "body/body.hpp"
#include "physics/stokes/kernel/boundary.hpp"

namespace metachron {

// A tracer that only follows the flow never reaches a surface. These keep the errors of the flow and of a
// step from taking it there. Each is given the place that a step leads to, and the one before.

double kept_in_layer(double height, double before, const Boundary& boundary);
Triple kept_off_bodies(Triple place, const Triple& before, const Bodies& bodies);

}  // namespace metachron
