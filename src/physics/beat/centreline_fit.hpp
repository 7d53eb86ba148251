#pragma once

#include <vector>

#include "physics/beat/curve.hpp"
#include "physics/beat/settings.hpp"

namespace metachron {

struct FittedCentreline {
  Curve curve;    ///< normalised
  double length;  ///< in the unit of the data
  /// The data from the curve's base and in units of its length, and where they lie along it.
  std::vector<Point> points;
  std::vector<double> arclengths;
};

struct FittedCentrelines {
  std::vector<FittedCentreline> shapes;
  double scatter = 0;  ///< root-mean-square distance of the points from them
};

/// Smooth curves through measured points, whose noise is estimated from all the centrelines together.
FittedCentrelines fit_centrelines(const std::vector<Centreline>& table);

}  // namespace metachron
