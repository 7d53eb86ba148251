#pragma once

#include <Eigen/Core>

#include "physics/stokes/mesh/splines.hpp"

namespace metachron {

/// Heights, and the matrix that turns a function's values there into the weights of its nearest spline, in
/// the sense of least squares.
struct SplineFit {
  /// With or without the splines in the mucus.
  SplineFit(const Levels& levels, bool with_mucus);

  std::vector<double> heights;
  Eigen::MatrixXd matrix;
};

/// The weights of the fine splines that come nearest to each coarse one: [fine][coarse].
Eigen::MatrixXd refinement(const Levels& fine, const Levels& coarse);

}  // namespace metachron
