#pragma once

#include "physics/beat/folding.hpp"

namespace metachron {

/// Each shape's phase in cycles, which ascend. Sets the period and the number of cycles, and adds to the
/// notes. Throws Error (bad_input) if the shapes belie their phases, or are too few.
std::vector<double> find_phases(const Recording& recording, const std::vector<Turns>& shapes,
                                MeasuredBeat& measured);

}  // namespace metachron
