#pragma once

#include "parallel/ranks.hpp"
#include "physics/stokes/flow_sum.hpp"
#include "physics/stokes/kernels.hpp"
#include "physics/stokes/target_blocks.hpp"

namespace metachron {

/// Every pair, exactly. The sources travel round a ring of the ranks while the last lot is summed, so no
/// rank holds them all.
class DirectSum : public FlowSum {
 public:
  explicit DirectSum(const Ranks& ranks) : ranks_(ranks) {}

  void place(std::span<const Triple> sources) override;
  void add_at_sources(std::span<const Triple> forces, const SumScales& scales,
                      std::span<Triple> velocities) override;
  void add_at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                      const SumScales& scales, std::span<const Triple> targets,
                      std::span<Triple> velocities) override;

 private:
  Ranks ranks_;
  std::vector<Triple> positions_;
  std::vector<int> counts_;
  TargetBlocks blocks_;
};

}  // namespace metachron
