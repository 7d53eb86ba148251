#pragma once

#include <vector>

#include "carpet/settings.hpp"

namespace metachron {

/// The numbers, ascending, of the rods that one of `ranks` ranks owns. Recursive bisection across the
/// longer side gives every rank a compact block. With more ranks than rods, some own none.
std::vector<Index> owned_rods(const CarpetSettings& carpet, int rank, int ranks);

}  // namespace metachron
