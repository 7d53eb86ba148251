// Whether a run fits on this machine. The functions that refuse throw Error with the estimate.
#pragma once

#include <filesystem>
#include <string>

#include "steppers/stepper.hpp"

namespace metachron {

/// Such as "3.2 GB".
std::string format_bytes(double bytes);

/// What a rank's share of the carpet and of a stepper takes.
double bytes_of_rods(const Problem& problem, const Footprint& footprint, int ranks);

/// With fewer ranks, PETSc could not index a rank's share. Throws Error if it cannot index the whole on any
/// number.
double least_ranks_for_indices(const Problem& problem, const Footprint& footprint);

/// Collective. The ranks of one node share its memory.
void require_memory(double bytes_per_rank, const Ranks& ranks);

/// `freed` is what the run will remove or has already written there.
void require_disk(double bytes, const std::filesystem::path& directory, double freed);

}  // namespace metachron
