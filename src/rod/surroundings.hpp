#pragma once

#include <vector>

#include "support/types.hpp"

namespace metachron {

/// Resistance per length to sliding along the tangent, to moving across it, and to spinning about it.
struct Drag {
  double tangential = 0;
  double normal = 0;
  double spin = 0;
};

/// The fluid as one rod meets it.
struct Surroundings {
  std::vector<Drag> drag;  ///< one per segment
  Pair shear_rate{};       ///< the background flow is z · (shear_rate[0], shear_rate[1], 0)
};

}  // namespace metachron
