#pragma once

#include "stokes/kernels.hpp"
#include "stokes/target_blocks.hpp"

namespace metachron {

/// The sharp part of the mobility, summed over the pairs within the cutoff, for fixed positions on one rank.
class NearSum {
 public:
  NearSum(const Splitting& split, std::span<const Triple> sources, std::span<const Triple> targets);

  void add(std::span<const Triple> forces, std::span<Triple> velocities);

 private:
  const Splitting& split_;
  std::vector<Index> order_;
  std::vector<Blob> sources_;
  TargetBlocks blocks_;
  std::vector<Stretch> stretches_;
  std::vector<std::size_t> first_stretch_;  ///< of each block, and one past the last
};

}  // namespace metachron
