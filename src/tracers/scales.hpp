// The lengths and times that tracers must resolve.
#pragma once

#include "steppers/problem.hpp"

namespace metachron {

struct TracerScales {
  /// `frequency` is that of the fastest rod.
  TracerScales(const Problem& problem, double frequency);

  /// Three times the smallest body's volume over its area, which is the radius of a sphere.
  double body_size = infinity;
  /// Of the background flow past the bodies and past the rods, as far as the deck tells.
  double speed = 0, speed_at_rods = 0;
  /// The longest step that follows the flow; and that with which diffusion samples it finely enough.
  double step = 0, step_for_diffusion = infinity;
};

/// Of what the tracers of this deck cannot resolve, if they step so often.
std::vector<std::string> warnings_about_tracers(const Problem& problem, const TracerScales& scales,
                                                double step);

}  // namespace metachron
