#pragma once

#include "parallel/halo.hpp"
#include "physics/stokes/mesh/mesh.hpp"
#include "physics/stokes/mesh/spline_tables.hpp"
#include "physics/stokes/sum/flow_sum.hpp"
#include "physics/stokes/sum/near_sum.hpp"
#include "physics/stokes/sum/sum_plan.hpp"
#include "physics/stokes/sum/top_images.hpp"

namespace metachron {

/// The sum in O(N log N): the smooth part of the mobility on a mesh, and the sharp part over
/// near neighbours. splitting.hpp defines the two. `Number` is the precision of its arithmetic.
template <class Number>
class FastSum : public FlowSum {
 public:
  FastSum(const Ranks& ranks, const SumPlan& plan, const Domain& domain);

  void place(std::span<const Triple> sources) override;
  void add_at_sources(std::span<const Triple> forces, const SumScales& scales,
                      std::span<Triple> velocities) override;
  void add_at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                      const SumScales& scales, std::span<const Triple> targets,
                      std::span<Triple> velocities) override;

 private:
  /// Points on the mesh, and the values of their patch.
  struct Stencils {
    void place(const Patch& patch, std::span<const Triple> points);
    void spread(const SplineTables<Number>& splines, std::span<const Triple> forces, double factor,
                Number* values) const;
    void add_gathered(const SplineTables<Number>& splines, const Number* values, double factor,
                      std::span<Triple> velocities) const;

    Index row_size = 0, size = 0;
    std::vector<Spot<Number>> spots;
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
  AlignedVector<Number> patch_forces_, patch_velocities_;  ///< the second unless the mesh works in place
  std::optional<PointHalo> halo_;
  std::vector<Triple> ghost_forces_;
  NearSum<Number> near_;
  std::vector<TopImages<Number>> images_;  ///< for each side of the ceiling on which there may be targets
};

}  // namespace metachron
