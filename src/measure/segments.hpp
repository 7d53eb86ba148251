#pragma once

#include "carpet/carpet.hpp"
#include "carpet/rod_source.hpp"

namespace metachron {

/// This rank's segments, rod by rod.
struct Segments {
  /// Collective.
  Segments(const Carpet& carpet, const RodSource& rods, int segments);

  std::vector<Triple> midpoints;
  std::vector<Triple> forces;  ///< on the fluid
};

}  // namespace metachron
