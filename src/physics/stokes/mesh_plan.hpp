#pragma once

#include "physics/stokes/domain.hpp"
#include "physics/stokes/mesh_shape.hpp"

namespace metachron {

/// The parameters of the fast sum, in blob radii.
struct MeshPlan {
  double tolerance;
  double cutoff;
  double sharpness;  ///< ξ
  MeshShape mesh;
  bool in_single_precision;
  bool keeps_pairs;  ///< whether the near sum stores its tensors
  double cost;       ///< of one sum, in pairs of the direct sum
  double bytes;      ///< on all ranks together
};

/// The cheapest plan that meets the tolerance.
MeshPlan plan_mesh(const Domain& domain, double tolerance);

}  // namespace metachron
