#pragma once

#include <vector>

#include "stokes/domain.hpp"

namespace metachron {

/// The parameters of the fast sum, in blob radii. Its mesh is even along the wall and has a few levels,
/// at Chebyshev points, in z.
struct MeshPlan {
  struct Axis {
    int nodes;
    double spacing;
    double origin;
    /// The farthest that a target can be from a source; none if the axis is periodic.
    std::optional<double> span;
  };

  double tolerance;
  double cutoff;
  double sharpness;  ///< ξ
  int order;         ///< of the B-splines
  std::array<Axis, 2> axes;
  std::vector<double> levels;
  double cost;   ///< of one sum, in pairs of the direct sum
  double bytes;  ///< on all ranks together

  int size() const { return 3 * static_cast<int>(levels.size()); }
  int channels() const { return (size() + 7) / 8 * 8; }
};

/// The cheapest plan that meets the tolerance.
MeshPlan plan_mesh(const Domain& domain, double tolerance);

}  // namespace metachron
