#pragma once

#include "physics/stokes/kernel/domain.hpp"
#include "physics/stokes/mesh/costs.hpp"
#include "physics/stokes/mesh/mesh_shape.hpp"

namespace metachron {

/// So many ranks are taken to share one node's memory, and no team is larger.
inline constexpr int ranks_of_a_workstation = 16;

/// What a mesh is for.
struct MeshNeeds {
  GridShape finest;        ///< its spacing may yet shrink, to fit a period
  double padding, margin;  ///< as in MeshShape
  int least_step;          ///< the same
  Triple usual_spans;      ///< of the points
  /// How far the flow on a tiled grid reaches, in spacings of the next grid, from the scale of that.
  std::function<double(double scale)> reach;
  int coarse_order;  ///< of the splines on the coarser grids
  double precision;  ///< 1 for single, 2 for double
  /// Whether it is applied so often that, on a cluster, few messages matter more than a quick coarsest grid.
  bool spares_messages = false;
};

struct GridPlan {
  MeshShape shape;
  /// Of one convolution: that of the ranks for which the others wait, times the number of ranks.
  Workload work;
  double bytes;  ///< on all ranks together
};

enum class Tiles { none, if_quicker };

/// The quickest hierarchy of grids and tiles, on the domain's number of ranks.
GridPlan plan_grids(const MeshNeeds& needs, const Domain& domain, Tiles tiles = Tiles::if_quicker);

}  // namespace metachron
