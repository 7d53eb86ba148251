#pragma once

#include <Eigen/Core>

#include "physics/stokes/kernel/domain.hpp"
#include "physics/stokes/kernel/kernels.hpp"

namespace metachron {

/// The top's part of the mobility for the direct sum, which has no closed form. It is interpolated in the
/// logarithms of the distance along the wall and of each point's distance from the ceiling.
class TopTable {
 public:
  /// The domain is in blob radii.
  TopTable(const Domain& domain, double tolerance);

  /// Of one sum, in pairs of the half-space's direct sum.
  static double cost(const Domain& domain) { return domain.targets * (15 * domain.sources + 2000); }

  void add(std::span<const Blob> sources, std::span<const Triple> targets,
           std::span<Triple> velocities) const;

 private:
  /// Chebyshev's nodes in the logarithm of the distance from `pole`, which lies beyond either end.
  struct Storey {
    Storey() = default;
    Storey(double its_bottom, double top, double its_pole, double tolerance);

    double coordinate(double height) const { return std::log1p((height - bottom) / (bottom - pole)); }
    double height(Index node) const { return bottom + (bottom - pole) * std::expm1(nodes[node]); }
    Eigen::VectorXd weights(double height) const;

    double bottom = 0, pole = 0;
    Eigen::VectorXd nodes;
  };

  /// Where a distance lies among the table's.
  struct Ring {
    Index first;
    double offset;
  };
  Ring ring_of(double distance) const;

  double ceiling_;
  Storey lower_, mucus_;
  double least_distance_;  ///< of an image
  int order_;
  double step_;
  Index rings_;
  /// [ring, entry of a PairTensor, source node] by the target's node. Each is times a power of the distance,
  /// so that it levels out far away.
  Eigen::MatrixXd table_;
};

}  // namespace metachron
