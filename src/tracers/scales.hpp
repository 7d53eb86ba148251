// The lengths and times that tracers must resolve.
#pragma once

#include "steppers/problem.hpp"

namespace metachron {

struct TracerScales {
  /// `frequency` is that of the fastest rod.
  TracerScales(const Problem& problem, double frequency);

  /// Three times the smallest body's volume over its area, which is the radius of a sphere.
  double body_size = infinity;
  /// Of the fluid past the bodies, as far as the deck tells.
  double speed = 0;
  /// The longest step that follows the flow; and that with which diffusion samples it finely enough.
  double step = 0, step_for_diffusion = infinity;
};

}  // namespace metachron
