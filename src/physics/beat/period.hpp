#pragma once

#include "physics/beat/signal.hpp"

namespace metachron {

/// Empty if the shapes do not come back.
std::optional<double> period_of(const Signal& signal);

/// The shapes' times, with what is missing where the beat jumps to another phase. Adds to the notes.
std::vector<double> times_across_splices(const Recording& recording, const std::vector<Turns>& shapes,
                                         MeasuredBeat& measured);

/// Each shape's phase in cycles, which ascend. Sets the period and the number of cycles, and adds to the
/// notes. Throws Error (bad_input) if the shapes belie their phases, or are too few.
std::vector<double> find_phases(const Recording& recording, const std::vector<Turns>& shapes,
                                MeasuredBeat& measured);

}  // namespace metachron
