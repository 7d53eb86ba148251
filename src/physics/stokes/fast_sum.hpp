#pragma once

#include "physics/stokes/flow_sum.hpp"
#include "physics/stokes/halo.hpp"
#include "physics/stokes/mesh.hpp"
#include "physics/stokes/mesh_plan.hpp"
#include "physics/stokes/near_sum.hpp"
#include "physics/stokes/spline_tables.hpp"
#include "physics/stokes/top_images.hpp"

namespace metachron {

/// The sum in O(N log N): the smooth part of the mobility by FFTs along the wall, and the sharp part over
/// near neighbours. splitting.hpp defines the two. `Number` is the precision of its arithmetic.
template <class Number>
class FastSum : public FlowSum {
 public:
  FastSum(const Ranks& ranks, const MeshPlan& plan, const Domain& domain);

  void place(std::span<const Triple> sources) override;
  void add_at_sources(std::span<const Triple> forces, const SumScales& scales,
                      std::span<Triple> velocities) override;
  void add_at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                      const SumScales& scales, std::span<const Triple> targets,
                      std::span<Triple> velocities) override;

 private:
  /// Points on the mesh, and the values of their patch.
  struct Stencils {
    void place(const Ranks& ranks, const Mesh<Number>& mesh, const Patch& patch,
               std::span<const Triple> points);
    void spread(const SplineTables<Number>& splines, std::span<const Triple> forces, double factor);
    void add_gathered(const SplineTables<Number>& splines, double factor, std::span<Triple> velocities) const;

    std::optional<SlabTraffic<Number>> traffic;
    Index row_size = 0;
    std::vector<Spot<Number>> spots;
    AlignedVector<Number> values;
  };

  void add_smooth_part(std::span<const Triple> sources, std::span<const Triple> forces,
                       const SumScales& scales, std::span<const Triple> targets,
                       std::span<Triple> velocities);
  void add_sharp_part(std::span<const Triple> sources, std::span<const Triple> forces,
                      const SumScales& scales, std::span<const Triple> targets, std::span<Triple> velocities);

  Ranks ranks_;
  double cutoff_, ceiling_;
  std::optional<Pair> period_;
  SplineTables<Number> splines_;
  Mesh<Number> mesh_;
  Stencils sources_;
  std::optional<Halo> halo_;
  NearSum<Number> near_;
  std::vector<TopImages<Number>> images_;  ///< for each side of the ceiling on which there may be targets
};

}  // namespace metachron
