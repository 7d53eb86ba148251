#pragma once

#include <span>

#include "support/types.hpp"

namespace metachron {

/// Factors on the forces before a sum, and on the velocities after it. They keep what lies between near one,
/// since single precision has no room for every choice of units.
struct SumScales {
  double force, velocity;
};

/// Sums the pair mobility over sources that are spread across ranks. Lengths are in blob radii, no point
/// is lower than one, and all members are collective.
class FlowSum {
 public:
  virtual ~FlowSum() = default;

  /// The sources become the targets too.
  virtual void place(std::span<const Triple> sources) = 0;
  virtual void add_at_sources(std::span<const Triple> forces, const SumScales& scales,
                              std::span<Triple> velocities) = 0;

  /// At this rank's own targets, which may lie anywhere. It forgets what was placed.
  virtual void add_at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                              const SumScales& scales, std::span<const Triple> targets,
                              std::span<Triple> velocities) = 0;
};

}  // namespace metachron
