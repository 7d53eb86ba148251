#include "physics/stokes/mesh/spline_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <utility>

#include "support/quadrature.hpp"

namespace metachron {
namespace {

/// Of the lower fluid's splines: [spline][height].
Eigen::MatrixXd splines_at(const Levels& levels, const std::vector<double>& heights) {
  Eigen::MatrixXd values = Eigen::MatrixXd::Zero(levels.lower_count(), std::ssize(heights));
  SplinePiece piece;
  for (int i = 0, last = -1; i < std::ssize(heights); ++i) {
    const double place = (heights[i] - levels.bottom) / levels.spacing();
    const int interval = std::clamp(static_cast<int>(place), 0, levels.intervals - 1);
    if (std::exchange(last, interval) != interval) piece = levels.piece(interval);
    for (int spline = 0; spline < levels.order; ++spline) {
      double& value = values(interval + spline, i);
      for (int power = levels.order - 1; power >= 0; --power)
        value = value * (place - interval - 0.5) + piece[power][spline];
    }
  }
  return values;
}

/// The mucus's splines are even in their own coordinate, which runs from 0 to 1 here.
Levels in_mucus(const Levels& levels) {
  return {levels.order, levels.mucus.intervals, 0, 1};
}

Eigen::MatrixXd along_diagonal(Eigen::MatrixXd first, const Eigen::MatrixXd& second) {
  first.conservativeResizeLike(
      Eigen::MatrixXd::Zero(first.rows() + second.rows(), first.cols() + second.cols()));
  first.bottomRightCorner(second.rows(), second.cols()) = second;
  return first;
}

}  // namespace

SplineFit::SplineFit(const Levels& levels, bool with_mucus) {
  std::vector<double> weights;
  for (int interval = 0; interval < levels.intervals; ++interval) {
    // The splines crowd at the ends.
    const bool crowds = interval == 0 || interval + 1 == levels.intervals || levels.intervals < levels.order;
    for (const auto& [node, weight] : gauss_legendre(crowds ? levels.order + 1 : 4)) {
      heights.push_back(levels.bottom + (interval + 0.5 + node / 2) * levels.spacing());
      weights.push_back(weight);
    }
  }
  const Eigen::MatrixXd splines = splines_at(levels, heights);
  const Eigen::MatrixXd weighted =
      splines * Eigen::Map<Eigen::VectorXd>(weights.data(), std::ssize(weights)).asDiagonal();
  matrix = Eigen::MatrixXd(weighted * splines.transpose()).llt().solve(weighted);
  if (!with_mucus || levels.mucus.intervals == 0) return;
  const SplineFit upper(in_mucus(levels), false);
  for (const double share : upper.heights)
    heights.push_back(levels.mucus.height(share * levels.mucus.intervals));
  matrix = along_diagonal(matrix, upper.matrix);
}

Eigen::MatrixXd refinement(const Levels& fine, const Levels& coarse) {
  const SplineFit fit(fine, false);
  Eigen::MatrixXd lower = fit.matrix * splines_at(coarse, fit.heights).transpose();
  if (fine.mucus.intervals == 0) return lower;
  SplineFit upper(in_mucus(fine), false);
  for (double& share : upper.heights)
    share = coarse.mucus.place(fine.mucus.height(share * fine.mucus.intervals)) / coarse.mucus.intervals;
  return along_diagonal(lower, upper.matrix * splines_at(in_mucus(coarse), upper.heights).transpose());
}

}  // namespace metachron
