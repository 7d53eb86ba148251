#pragma once

#include "parallel/ranks.hpp"
#include "physics/stokes/kernel/boundary.hpp"
#include "physics/stokes/stress/stress_kernel.hpp"

namespace metachron {

/// The stresses of point forces within a Boundary, in the deck's units, with no mean pressure gradient.
struct StressSum {
  Boundary boundary;
  std::optional<Pair> period;
  double unit;  ///< a length that no source's radius is below

  /// Collective. For this rank's forces, at this rank's points.
  std::vector<Triple> at(const Ranks& ranks, Stress kind, std::vector<PointForce> sources,
                         std::span<const Triple> points) const;
};

}  // namespace metachron
