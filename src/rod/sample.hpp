#pragma once

#include <optional>
#include <vector>

#include "support/types.hpp"

namespace metachron {

/// One rod at one time, in the deck's units. Vectors are in the carpet's frame, curvature in the rod's.
struct RodSample {
  explicit RodSample(int segments)
      : position(segments + 1), velocity(segments + 1), curvature(segments), force(segments) {}

  bool has_phase() const { return frequency != 0; }

  std::vector<Triple> position;     ///< of each node, from base to tip
  std::vector<Triple> velocity;     ///< of each node
  std::vector<Triple> curvature;    ///< at the near end of each segment
  std::vector<Triple> force;        ///< of each segment on the fluid
  std::vector<double> difference;   ///< only when two steppers are compared: the distance at each node
  double phase = 0;                 ///< radians in [0, 2π)
  std::optional<double> frequency;  ///< with motors: as measured, and zero until the rod has a phase
  double elastic_energy = 0;
  double kinetic_energy = 0;
  double power = 0;         ///< the rate at which the rod works on the fluid
  bool is_pressed = false;  ///< by a contact that belongs to it
};

}  // namespace metachron
