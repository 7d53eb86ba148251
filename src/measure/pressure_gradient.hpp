#pragma once

#include "carpet/carpet.hpp"
#include "carpet/rod_source.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// Collective. The mean gradient at this instant: the imposed one, or that which stops the flux in a closed
/// channel or tube.
Pair mean_pressure_gradient(const Problem& problem, const Carpet& carpet, const RodSource& rods);

}  // namespace metachron
