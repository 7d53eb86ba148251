#pragma once

#include <optional>
#include <vector>

#include "support/rigid.hpp"

namespace metachron {

/// A rod's share of those rates of its Totals that the fluid gives.
using SharedRates = std::array<double, 8>;

/// One rod at one time, in the deck's units. Vectors are in the carpet's frame, curvature in the rod's.
struct RodSample {
  explicit RodSample(int segments)
      : position(segments + 1), velocity(segments + 1), curvature(segments), force(segments) {}

  bool has_phase() const { return frequency != 0; }

  /// Where segment j's force acts on the fluid.
  Triple force_position(std::size_t j) const {
    if (!solved_midpoints.empty()) return solved_midpoints[j];
    const Triple &near = position[j], &far = position[j + 1];
    return {(near[0] + far[0]) / 2, (near[1] + far[1]) / 2, (near[2] + far[2]) / 2};
  }

  /// Counts a force on the rod toward the load on its base.
  void add_load(const Triple& place, const Triple& load) {
    base_load += SixVector{load, {}}.load_from(triples::operator-(place, position[0]));
  }

  std::vector<Triple> position;   ///< of each node, from base to tip
  std::vector<Triple> velocity;   ///< of each node
  std::vector<Triple> curvature;  ///< at the near end of each segment
  std::vector<Triple> force;      ///< of each segment on the fluid
  /// With Stokes flow: the midpoints at which the forces were solved, which a step extrapolates.
  std::vector<Triple> solved_midpoints;
  std::vector<double> difference;   ///< only when two steppers are compared: the distance at each node
  double phase = 0;                 ///< radians in [0, 2π)
  std::optional<double> frequency;  ///< with motors: as measured, and zero until the rod has a phase
  double elastic_energy = 0;
  double kinetic_energy = 0;
  double power = 0;  ///< the rate at which the rod works on the fluid
  SharedRates shared_rates{};
  /// The force and the moment that the rod puts on its base, about its root. The baselines leave it zero.
  SixVector base_load{};
};

}  // namespace metachron
