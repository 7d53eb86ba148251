// What went amiss in a stretch of steps. Each function returns a warning, or nothing.
#pragma once

#include <string>

#include "steppers/stepper.hpp"

namespace metachron {

/// Whether fixed steps were cut on the way from `start` to `now`, on which all rods made `stops` stops.
std::string warning_of_cut_steps(const TimeSettings& time, const Stepper& stepper, const Progress& start,
                                 const Progress& now, Index stops);

std::string warning_of_failed_solves(const Stepper& stepper);

}  // namespace metachron
