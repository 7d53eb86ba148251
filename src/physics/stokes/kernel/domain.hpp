#pragma once

#include <algorithm>
#include <optional>

#include "physics/stokes/kernel/boundary.hpp"
#include "physics/stokes/kernel/occupancy.hpp"
#include "support/box.hpp"

namespace metachron {

/// What a sum must be ready for. It is the same on all ranks, and says nothing of how they share the points.
struct Domain {
  std::optional<Pair> period;  ///< if the sources repeat along x and y
  Rectangle extent;            ///< otherwise, holds all sources and targets
  double ceiling = 0;          ///< above a wall, no source or target is higher
  double sources = 0;
  double source_area = 0;  ///< of the wall beneath them
  double source_height = 0;
  double targets = 0;
  bool sums_again = false;  ///< with other forces at the same points
  double noise = 1;   ///< the most that rounding may add, relative, if that is less than the tolerance asks
  double uses = 1e9;  ///< how many sums will share the cost of preparing
  Boundary boundary{};
  /// In an endless fluid, the points are expected between this height and `ceiling`, but may go anywhere.
  double floor = 0;
  /// Of the sources in an endless fluid or with bodies, where it is known.
  std::optional<Occupancy> occupancy{};
  int ranks = 1;  ///< that it is planned for, if those are more than share it

  /// Collective. For these points as sources and targets in an endless fluid, with blobs of this radius.
  static Domain endless_around(const Ranks& ranks, std::span<const Triple> points, double radius);

  /// Up to four ranks share a laptop's memory, and each two further ones bring as much again.
  int laptops_of_memory() const { return std::max(ranks / 2 - 1, 1); }
  Domain in_units_of(double length) const;
  Box box() const {
    return {{extent.low[0], extent.low[1], floor}, {extent.high[0], extent.high[1], ceiling}};
  }

  // These two need blob radii as the unit.

  /// No blob in the lower fluid is higher.
  double lower_top() const { return std::min(1 + std::max(ceiling - 1, 1.0), boundary.layers.ceiling - 1); }
  bool reaches_mucus() const {
    return boundary.layers.has_mucus() && ceiling > boundary.layers.ceiling - 0.999999;
  }
};

}  // namespace metachron
