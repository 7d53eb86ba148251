#pragma once

#include <optional>
#include <span>
#include <vector>

#include "support/aligned_buffer.hpp"
#include "support/types.hpp"

namespace metachron {

/// Targets in the blocks that the pair kernels take.
class TargetBlocks {
 public:
  /// `order` lists the targets lane by lane, with −1 for a spare lane, never the first of a block.
  void assign(std::span<const Triple> targets, std::vector<Index> order);
  /// In their own order.
  void assign(std::span<const Triple> targets);

  Index size() const { return std::ssize(order_) / width(); }
  double* operator[](Index block) const { return rows_->data() + block * 6 * width(); }
  static int width();

  /// Adds what the blocks have gathered to the targets' velocities, and empties them.
  void deliver(std::span<Triple> velocities);

 private:
  std::vector<Index> order_;
  std::optional<AlignedBuffer> rows_;
};

}  // namespace metachron
