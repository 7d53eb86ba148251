#pragma once

#include <algorithm>
#include <optional>

#include "physics/fluid/layers.hpp"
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
  Layers layers{};

  // These two need blob radii as the unit.

  /// No blob in the lower fluid is higher.
  double lower_top() const { return std::min(1 + std::max(ceiling - 1, 1.0), layers.ceiling - 1); }
  bool reaches_mucus() const { return layers.has_mucus() && ceiling > layers.ceiling - 0.999999; }
};

}  // namespace metachron
