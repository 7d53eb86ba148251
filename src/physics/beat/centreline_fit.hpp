#pragma once

#include <vector>

#include "physics/beat/curve.hpp"
#include "physics/beat/settings.hpp"

namespace metachron {

struct FittedCentrelines {
  std::vector<Curve> shapes;  ///< normalised
  double scatter = 0;         ///< root-mean-square distance of the points from them
};

/// Smooth curves through measured points, whose noise is estimated from all the centrelines together.
FittedCentrelines fit_centrelines(const std::vector<Centreline>& table);

}  // namespace metachron
