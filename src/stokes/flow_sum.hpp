#pragma once

#include <span>

#include "support/types.hpp"

namespace metachron {

/// Sums the pair mobility over sources that are spread across ranks. Lengths are in blob radii, no point
/// is lower than one, and all members are collective.
class FlowSum {
 public:
  virtual ~FlowSum() = default;

  /// The sources become the targets too.
  virtual void place(std::span<const Triple> sources) = 0;
  virtual void at_sources(std::span<const Triple> forces, std::span<Triple> velocities) = 0;

  /// At targets that all ranks know. Each rank gets a part of their velocities, to be summed over the ranks.
  virtual void at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                          std::span<const Triple> targets, std::span<Triple> velocities) = 0;
};

}  // namespace metachron
