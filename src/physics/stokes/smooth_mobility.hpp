#pragma once

#include <memory>

#include "physics/stokes/mesh_plan.hpp"
#include "physics/stokes/spectrum.hpp"

namespace metachron {

/// The smooth part of the mobility, between the splines of the fast sum's mesh.
///
/// It is a mixture of Gaussians, each a product of one factor in x, one in y and one in z. So its transform
/// is a sum of products of one-dimensional transforms, which each rank forms for its own wave numbers.
/// A periodic axis takes the exact transform, and a finite one that of the kernel cut off beyond the carpet.
/// In each direction the splines get the weights that fit best, in the sense of least squares.
class SmoothMobility {
 public:
  /// The domain is in blob radii.
  SmoothMobility(const MeshPlan& plan, const Domain& domain);

  ModeMatrices operator()(const std::array<int, 2>& nodes) const;

 private:
  struct Vertical;
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

}  // namespace metachron
