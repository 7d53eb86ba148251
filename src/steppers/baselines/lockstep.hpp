// What steppers share whose rods all keep the same time.
#pragma once

#include <functional>
#include <string_view>

#include "carpet/carpet.hpp"

namespace metachron::baseline {

/// Collective. If any rod's `badness` is above zero or NaN, throws a SharedError that names the worst.
void blame(const Carpet& carpet, const std::function<double(Index local)>& badness, double time,
           std::string_view cause);

/// The steps to take between two looks at the signals: about a fifth of a second of work.
Index steps_per_call(const Carpet& carpet, double nanoseconds_per_rod_step);

}  // namespace metachron::baseline
