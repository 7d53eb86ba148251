#pragma once

#include "support/rigid.hpp"

namespace metachron {

/// How an endless fluid of unit viscosity loads a body alone, in the body's frame and about its centre. If it
/// moves at V in the flow u + G x, the load is `drag` ((u, 0) − V) + Σ Gᵢₖ `by_gradient`[3 i + k].
struct Resistance {
  SixMatrix drag;
  std::array<SixVector, 9> by_gradient{};

  /// Exact, after Oberbeck (1876) and Jeffery (1922).
  static Resistance of_ellipsoid(const Triple& semi_axes);
};

}  // namespace metachron
