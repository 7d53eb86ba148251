#pragma once

#include <optional>

#include "support/rectangle.hpp"

namespace metachron {

/// What a sum must be ready for. It is the same on all ranks, and says nothing of how they share the
/// points, so the sum's parameters and its result do not depend on their number.
struct Domain {
  std::optional<Pair> period;  ///< if the sources repeat along x and y
  Rectangle extent;            ///< otherwise, holds all sources and targets
  double ceiling = 0;          ///< no source or target is higher
  double sources = 0;
  double source_area = 0;  ///< of the wall beneath them
  double source_height = 0;
  double targets = 0;
  bool sums_again = false;  ///< with other forces at the same points
  double noise = 1;   ///< the most that rounding may add, relative, if that is less than the tolerance asks
  double uses = 1e9;  ///< how many sums will share the cost of preparing
};

}  // namespace metachron
