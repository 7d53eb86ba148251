#pragma once

#include "parallel/ranks.hpp"
#include "physics/stokes/kernel/kernels.hpp"
#include "physics/stokes/kernel/top_table.hpp"
#include "physics/stokes/sum/flow_sum.hpp"
#include "physics/stokes/sum/target_blocks.hpp"

namespace metachron {

/// Every pair, exactly. The sources travel round a ring of the ranks while the last lot is summed, so no
/// rank holds them all.
class DirectSum : public FlowSum {
 public:
  /// The domain is in blob radii. Only a top's part has an error, which is well within the tolerance.
  DirectSum(const Ranks& ranks, const Domain& domain, double tolerance);

  void place(std::span<const Triple> sources) override;
  void add_at_sources(std::span<const Triple> forces, const SumScales& scales,
                      std::span<Triple> velocities) override;
  void add_at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                      const SumScales& scales, std::span<const Triple> targets,
                      std::span<Triple> velocities) override;

 private:
  void count_sources(std::span<const Triple> sources);
  /// The half-space's part goes to the blocks, and the top's to the velocities.
  void pass_round(std::vector<Blob> here, const TargetBlocks& blocks, std::span<const Triple> targets,
                  std::span<Triple> velocities) const;

  Ranks ranks_;
  Boundary boundary_;
  std::optional<TopTable> top_;
  std::vector<Triple> positions_;
  std::vector<int> counts_;
  TargetBlocks blocks_;
};

}  // namespace metachron
