#pragma once

#include "physics/stokes/crowding.hpp"
#include "physics/stokes/mesh_shape.hpp"
#include "physics/stokes/slender_body.hpp"

namespace metachron {

/// The sums and the preconditioner of a carpet's flow solve. They are the same on any number of ranks.
struct FlowPlan {
  /// `tolerance` is that of the solve.
  FlowPlan(const CarpetSettings& layout, const RodSettings& rod, const FluidSettings& fluid,
           const Crowding& crowding, double tolerance);

  /// On all ranks together.
  double bytes() const;
  /// The most directions that the Krylov method is to keep.
  int krylov_restart() const;

  Mobility::Settings sum;
  SlenderBody body;  ///< of a typical rod
  /// For corrections, if that is cheaper than `sum`.
  std::optional<Mobility::Settings> rough_sum;
  /// For a dense carpet, in rod lengths.
  std::optional<MeshShape> coarse_mesh;
};

}  // namespace metachron
