#pragma once

#include <algorithm>
#include <limits>

#include "support/types.hpp"

namespace metachron {

/// A rectangle of the wall. It starts empty.
struct Rectangle {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Pair low{far, far};
  Pair high{-far, -far};

  bool is_empty() const { return low[0] > high[0]; }
  double side(int axis) const { return high[axis] - low[axis]; }

  void include(double x, double y) {
    low = {std::min(low[0], x), std::min(low[1], y)};
    high = {std::max(high[0], x), std::max(high[1], y)};
  }
  Rectangle widened(double margin) const {
    return {{low[0] - margin, low[1] - margin}, {high[0] + margin, high[1] + margin}};
  }
};

}  // namespace metachron
