// Recursive bisection across the longest side gives every rank a compact block of rods. With more ranks than
// rods, some own none.
#pragma once

#include <vector>

#include "carpet/settings.hpp"
#include "parallel/ranks.hpp"

namespace metachron {

/// The numbers, ascending, of the lattice's rods that one of `ranks` ranks owns.
std::vector<Index> lattice_block(const CarpetSettings& carpet, int rank, int ranks);

/// The same for scattered roots, for each rank.
std::vector<std::vector<Index>> scattered_blocks(const std::vector<Root>& roots, int ranks);

/// Collective. Deals out the first rank's whole table, and leaves each rank with its own block.
void share_roots(const Ranks& ranks, RootTable& table);

}  // namespace metachron
