#include "rod/step_rule.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace metachron {
namespace {

constexpr double unlimited = std::numeric_limits<double>::max();

/// Flutter grows from disturbances too small for the error estimate to see, and long BDF2 steps would
/// damp them away. So steps must resolve it from the start. A compression P bends the rod over the length
/// √(EI/P); the factors are those of the two classical thresholds (ω = 191 at P = 37.7 with drag,
/// ω = 11 at P = 20 with mass).
double flutter_step(const Chain& chain) {
  const double length = chain.segments();
  const double compression = chain.loads.follower_force + 0.5 * chain.loads.follower_density * length;
  double fastest = 0;
  for (const Link& link : chain.links) {
    if (compression * length * length < 5 * link.bending) continue;
    const double viscous = link.drag.normal * link.bending / (0.135 * compression * compression);
    const double inertial = std::sqrt(link.mass * link.bending) / (0.55 * compression);
    const double internal = link.viscosity / link.bending;
    const double slowest = std::max(viscous, inertial);
    fastest = std::max(fastest, 1 / (slowest > 0 ? slowest : internal));
  }
  return fastest > 0 ? 0.1 / fastest : unlimited;
}

}  // namespace

StepRule StepRule::controlled(const Chain& chain, double tolerance, double frequency) {
  // The beat must not slip between two steps.
  const double beat_step = chain.preferred.harmonics() > 0 ? 0.125 / frequency : unlimited;
  // A step errs by Δt³ and the whole run by Δt², so the power 3/2 keeps the run's error in proportion.
  return {.longest = std::min(beat_step, flutter_step(chain)),
          .local_tolerance = 0.3 * std::pow(tolerance, 1.5) * chain.segments()};
}

}  // namespace metachron
