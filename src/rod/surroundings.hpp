#pragma once

#include <vector>

#include "support/types.hpp"

namespace metachron {

/// Resistance per length to sliding along the tangent, to moving across it, and to spinning about it.
template <class Real>
struct DragOf {
  Real tangential = 0;
  Real normal = 0;
  Real spin = 0;
};
using Drag = DragOf<double>;

/// The fluid as one rod meets it.
struct Surroundings {
  std::vector<Drag> drag;  ///< one per segment
};

}  // namespace metachron
