#pragma once

#include "support/trial.hpp"

namespace metachron {

/// The threshold of a load lies within 0.5% if the rod is calm just below it and flutters just above.
/// The problem needs a fixed step.
void expect_flutter(Problem problem, const char* load, double threshold, double angular_frequency,
                    double duration, double calm_growth);

}  // namespace metachron
