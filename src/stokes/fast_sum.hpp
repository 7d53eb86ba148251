#pragma once

#include "stokes/flow_sum.hpp"
#include "stokes/halo.hpp"
#include "stokes/near_sum.hpp"
#include "stokes/patch.hpp"

namespace metachron {

/// The sum in O(N log N): the smooth part of the mobility by FFTs along the wall, and the sharp part over
/// near neighbours. splitting.hpp defines the two.
class FastSum : public FlowSum {
 public:
  FastSum(const Ranks& ranks, MeshPlan plan, const std::optional<Pair>& period);

  void place(std::span<const Triple> sources) override;
  void at_sources(std::span<const Triple> forces, std::span<Triple> velocities) override;
  void at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                  std::span<const Triple> targets, std::span<Triple> velocities) override;

 private:
  void add_from_own_rows(const Triple& target, Triple& velocity);

  Ranks ranks_;
  MeshPlan plan_;
  std::optional<Pair> period_;
  Splitting split_;
  Slabs slabs_;
  std::optional<Patch> patch_;
  std::optional<Halo> halo_;
  std::optional<NearSum> near_;
};

}  // namespace metachron
