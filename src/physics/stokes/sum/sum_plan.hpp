#pragma once

#include <cmath>

#include "physics/stokes/mesh/grid_plan.hpp"
#include "physics/stokes/sum/accuracy.hpp"

namespace metachron {

/// The parameters of the fast sum, in blob radii.
struct SumPlan {
  double tolerance;
  double cutoff;
  double sharpness;  ///< ξ
  MeshShape mesh;
  bool in_single_precision;
  bool keeps_pairs;  ///< whether the near sum stores its tensors
  Workload work;     ///< of one sum
  double bytes;      ///< on all ranks together
  /// A solve magnifies the errors of the flows up to this scale; see `widening`.
  double magnified_scale;

  /// A grid carries the Gaussians with t below ξ over its scale and over this factor.
  ///
  /// In a dense carpet most of the force is borne by the pressure, and makes no flow only because the grids'
  /// shares cancel. Those grow as the square of their scale, so each must be that much more exact.
  double widening(double scale) const {
    return std::sqrt(1 + 2 * std::log(std::min(scale, magnified_scale)) / std::pow(sharpness * cutoff, 2));
  }
};

/// The cheapest plan that meets the tolerance.
SumPlan plan_sum(const Domain& domain, double tolerance, const Accuracy& accuracy = {});

}  // namespace metachron
