#pragma once

#include <memory>

#include "physics/stokes/kernel/splitting.hpp"
#include "physics/stokes/mesh/spectrum.hpp"
#include "physics/stokes/sum/sum_plan.hpp"

namespace metachron {

/// The smooth part of the mobility, between the splines of the fast sum's grids.
///
/// It is a mixture of Gaussians, and each goes to the coarsest grid that resolves it. Each is a product of
/// one factor in x, one in y and one in z. So a grid's transform is a sum of products of one-dimensional
/// transforms, which each rank forms for its own wave numbers. A periodic axis or a tile takes the exact
/// transform, and a finite axis that of the kernel cut off beyond the points. In each direction the splines
/// get the weights that fit best, in the sense of least squares.
class SmoothMobility {
 public:
  /// The domain is in blob radii.
  SmoothMobility(const SumPlan& plan, const Domain& domain);

  ModeMatrices operator()(int grid, const Node& size) const;

 private:
  struct Vertical;
  struct Share;

  std::vector<Gaussian> share_of(std::size_t grid, const std::vector<Gaussian>& mixture) const;

  SumPlan plan_;
  std::vector<std::shared_ptr<const Share>> shares_;  ///< of each grid, above a wall
};

}  // namespace metachron
