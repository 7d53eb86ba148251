#pragma once

#include "rod/chain.hpp"

namespace metachron {

/// How rods take their steps. `frequency` is that of the fastest beat.
struct StepRule {
  static StepRule fixed(const Chain& chain, double step, double frequency);

  /// Aims at a position error of `tolerance` rod lengths over a few periods of the motion.
  static StepRule controlled(const Chain& chain, double tolerance, double frequency);

  bool controls_error() const { return error_per_step > 0; }

  double longest = 0;
  /// A step of length Δt may misplace a node by error_per_step + error_per_time · Δt segments.
  double error_per_step = 0;
  double error_per_time = 0;
  /// Whether loads or shear pull hard enough to limit the step otherwise.
  bool implicit_tension = false;
  /// A fixed step that would turn the tip by more radians than this is taken in parts. Zero for no limit.
  double most_turn = 0;
  /// How often a step is solved again, with the geometry of its last solution.
  int corrections = 0;
};

}  // namespace metachron
