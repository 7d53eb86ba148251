#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "support/types.hpp"

namespace metachron {

/// A rectangle of the wall. It starts empty.
struct Rectangle {
  Pair low{infinity, infinity};
  Pair high{-infinity, -infinity};

  bool is_empty() const { return low[0] > high[0]; }
  double side(int axis) const { return high[axis] - low[axis]; }

  void include(double x, double y) {
    low = {std::min(low[0], x), std::min(low[1], y)};
    high = {std::max(high[0], x), std::max(high[1], y)};
  }
  void include(const Rectangle& other) {
    if (other.is_empty()) return;
    include(other.low[0], other.low[1]);
    include(other.high[0], other.high[1]);
  }
  Rectangle widened(double margin) const {
    return {{low[0] - margin, low[1] - margin}, {high[0] + margin, high[1] + margin}};
  }
};

/// The first and last multiple of the period along an axis that moves `from` onto a part of `onto`.
inline std::array<Index, 2> image_range(const Rectangle& from, const Rectangle& onto, int axis,
                                        const std::optional<Pair>& period) {
  if (from.is_empty() || onto.is_empty()) return {0, -1};
  const double least = onto.low[axis] - from.high[axis], most = onto.high[axis] - from.low[axis];
  if (!period) return {0, least <= 0 && most >= 0 ? 0 : -1};
  return {static_cast<Index>(std::ceil(least / (*period)[axis])),
          static_cast<Index>(std::floor(most / (*period)[axis]))};
}

/// Whether some image of one overlaps the other.
inline bool images_meet(const Rectangle& from, const Rectangle& onto, const std::optional<Pair>& period) {
  const auto along_x = image_range(from, onto, 0, period), along_y = image_range(from, onto, 1, period);
  return along_x[0] <= along_x[1] && along_y[0] <= along_y[1];
}

}  // namespace metachron
