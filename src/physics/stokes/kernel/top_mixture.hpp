#pragma once

#include <Eigen/Core>

#include "physics/fluid/layers.hpp"
#include "physics/stokes/kernel/splitting.hpp"

namespace metachron {

/// The factor in z of one Gaussian exp(−t² (dx² + dy²)): the pair tensor's entries for all pairs of some
/// functions of the height, by (target, source). `to_vertical` is minus the transpose of `from_vertical`.
struct HeightFactor {
  enum Entry { along, shear, from_vertical, vertical, entry_count };

  std::array<Eigen::MatrixXd, entry_count> entries;
};

/// A quadrature like `gaussian_mixture` that also serves the top's part of the mobility.
std::vector<Gaussian> mixture_under(const Layers& layers, double sharpness, double reach, double tolerance);

/// That part's factor for each Gaussian, in blob radii. `fit` turns values at the `heights`, which ascend,
/// into the functions' weights. Where both are in the mucus, the entries are zero.
std::vector<HeightFactor> top_factors(const Layers& layers, const std::vector<Gaussian>& mixture,
                                      const std::vector<double>& heights, const Eigen::MatrixXd& fit,
                                      double tolerance);

}  // namespace metachron
