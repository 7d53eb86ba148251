#include "rod/small_motions.hpp"

#include <algorithm>

namespace metachron {

/// Shape k bends or twists the rod as the moment cos(k π s / L) would.
SmallMotions project_on_shapes(const Chain& chain, const LinearRod& rod) {
  using Eigen::MatrixXd;
  // For each axis. They give the classical thresholds as well as all the joints do, to 1e-4.
  constexpr int most_shapes = 20;
  const int segments = chain.segments(), shapes = std::min(segments, most_shapes);
  const bool planar = chain.model == RodModel::planar;
  const int size = planar ? shapes : 3 * shapes;
  const MatrixXd zero = MatrixXd::Zero(size, size);
  SmallMotions system{zero, zero, zero, zero, zero};
  // Each shape's column holds its turn of the joint and of the segment, and its shift of the far end.
  MatrixXd bend(3, size), turn = MatrixXd::Zero(3, size), shift = turn;
  Eigen::RowVectorXd sliding = Eigen::RowVectorXd::Zero(size);
  const auto add = [](MatrixXd& sum, const MatrixXd& motion, const MatrixXd& resistance) {
    sum.noalias() += motion.transpose() * resistance;
  };
  const auto times = [](const Eigen::Matrix3d& matrix, const MatrixXd& columns) -> MatrixXd {
    return matrix.lazyProduct(columns);
  };
  for (int j = 0; j < segments; ++j) {
    const LinearSegment& segment = rod.segments[j];
    for (int i = 0; i < size; ++i) {
      bend.col(i) = segment.axes.col(planar ? 1 : i / shapes) *
                    (std::cos(pi * (i % shapes) * (j + 0.5) / segments) / chain.links[j].bending);
    }
    turn += bend;
    if (chain.motors) {
      sliding += segment.axes.col(1).transpose().lazyProduct(bend);
      add(system.sliding, sliding, sliding);
    }
    const MatrixXd rise = times(-cross_matrix(segment.tangent), turn), middle = shift + rise / 2;
    shift += rise;
    add(system.springs, bend, times(segment.spring, bend));
    add(system.damping, bend, segment.damper * bend);
    add(system.damping, middle, times(segment.drag, middle));
    add(system.damping, turn, times(segment.spin_drag, turn));
    add(system.mass, middle, chain.links[j].mass * middle);
    add(system.mass, turn, times(segment.spin_inertia, turn));
    add(system.loads, bend, times(-cross_matrix(segment.moment), turn - bend / 2));
    add(system.loads, middle,
        times(segment.load.force_by_shift, middle) + times(segment.load.force_by_turn, turn));
    add(system.loads, turn, times(segment.moment_by_turn + segment.tension * segment.across, turn));
  }
  add(system.loads, shift, times(rod.tip.force_by_turn, turn));
  return system;
}

}  // namespace metachron
