#pragma once

#include <vector>

#include "support/types.hpp"

namespace metachron {

/// Nodes on [−1, 1] and their weights.
std::vector<Pair> gauss_legendre(int count);

}  // namespace metachron
