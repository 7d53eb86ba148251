// Whether a run fits on this machine. The functions that refuse throw Error with the estimate.
#pragma once

#include <filesystem>
#include <string>

#include "parallel/ranks.hpp"

namespace metachron {

/// Such as "3.2 GB".
std::string format_bytes(double bytes);

/// Collective. The ranks of one node share its memory.
void require_memory(double bytes_per_rank, const Ranks& ranks);

/// `freed` is what the run will remove or has already written there.
void require_disk(double bytes, const std::filesystem::path& directory, double freed);

}  // namespace metachron
