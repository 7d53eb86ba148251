#pragma once

#include "steppers/problem.hpp"

namespace metachron {

/// Divides `span`, the time between two frames, into even parts of at most `longest`, and short enough to
/// follow the formulas up to `end`. But stops so far apart never make the rods take more steps than
/// `time.step` does.
double time_between_stops(const Problem& problem, double span, double longest, double end);

/// That over which means are taken, or the one to expect of the beat; zero if there is none.
double expected_period(const Problem& problem);

}  // namespace metachron
