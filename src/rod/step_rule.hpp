#pragma once

#include "rod/chain.hpp"

namespace metachron {

/// How rods choose their steps.
struct StepRule {
  double longest = 0;
  /// The displacement error allowed in one step, in segments; zero takes the longest step unchecked.
  double local_tolerance = 0;

  bool controls_error() const { return local_tolerance > 0; }

  static StepRule fixed(double step) { return {.longest = step}; }

  /// Aims at a position error of `tolerance` rod lengths over a few periods of the motion.
  /// `frequency` is that of the fastest beat.
  static StepRule controlled(const Chain& chain, double tolerance, double frequency);
};

}  // namespace metachron
