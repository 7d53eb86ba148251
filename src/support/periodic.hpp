#pragma once

#include <cmath>
#include <optional>

#include "support/types.hpp"

namespace metachron {

/// A point's periodic image with x and y from zero up to the periods; or the point itself, if there are none.
inline Triple in_first_cell(Triple point, const std::optional<Pair>& period) {
  for (int c = 0; c < 2 && period; ++c) point[c] -= (*period)[c] * std::floor(point[c] / (*period)[c]);
  return point;
}

}  // namespace metachron
