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

double norm(const Triple& v) {
  return std::hypot(v[0], v[1], v[2]);
}

double beat_frequency(const Chain& chain, double frequency) {
  return chain.beat.terms() > 1 ? frequency : 0;
}

/// A uniform rod that is as slow as the chain's softest joint and its most sluggish segment together.
struct SlowestRod {
  explicit SlowestRod(const Chain& chain) : length(chain.segments()) {
    for (const Link& link : chain.links) {
      stiffness = std::min({stiffness, link.bending, link.twisting});
      drag = std::max({drag, link.drag.normal, link.drag.tangential});
      spin_drag = std::max(spin_drag, link.drag.spin);
      creep_time = std::max(creep_time, link.viscosity / std::min(link.bending, link.twisting));
      // Only drag is sure to damp a slow oscillation.
      if (link.mass > 0) coasting_time = std::max(coasting_time, 2 * link.mass / link.drag.normal);
      if (link.rotary_inertia > 0) {
        coasting_time = std::max(coasting_time, 4 * link.rotary_inertia / link.drag.spin);
      }
    }
  }

  /// The loads in units of EI / L².
  double load(const LoadSettings& loads) const {
    const double force = norm(loads.tip_force) + std::abs(loads.follower_force) +
                         norm(loads.tip_moment) / length +
                         (norm(loads.body_force) + std::abs(loads.follower_density)) * length / 3;
    return force * length * length / stiffness;
  }

  /// The drag of a motion at this rate, in units of EI / L².
  double bending_by(double rate) const { return drag * rate * std::pow(length, 4) / stiffness; }

  /// How long the first modes of bending and of twisting take to forget a disturbance.
  double memory() const {
    const double squared = length * length;
    return (drag * squared / 12.36 + spin_drag / 2.467) * squared / stiffness + creep_time + coasting_time;
  }

  double length;
  double stiffness = unlimited;
  double drag = 0, spin_drag = 0, creep_time = 0, coasting_time = 0;
};

bool has_strong_tension(const Chain& chain) {
  const SlowestRod rod(chain);
  return rod.load(chain.loads) + rod.bending_by(std::hypot(chain.shear_rate[0], chain.shear_rate[1])) / 40 >
         0.4;
}

}  // namespace

StepRule StepRule::fixed(const Chain& chain, double step, double frequency) {
  // A floppy rod (sperm number over 5.5) twists far and fast. With fewer than 40 steps to a beat its
  // extrapolated geometry is too poor, and the rod coils up.
  const double beat = beat_frequency(chain, frequency);
  const bool coarse = SlowestRod(chain).bending_by(beat) > 150 && step * beat > 1 / 39.5;
  // The linear answer to a strong, sudden load would throw the rod into a loop, in which it would stay.
  const bool strong = has_strong_tension(chain);
  return {.longest = step,
          .implicit_tension = strong,
          .most_turn = strong ? 1.0 : 0.0,
          .corrections = coarse ? 2 : 0};
}

StepRule StepRule::controlled(const Chain& chain, double tolerance, double frequency) {
  const SlowestRod rod(chain);
  const double beat = beat_frequency(chain, frequency);
  // The beat must not slip between two steps.
  StepRule rule{.longest = std::min(beat > 0 ? 0.125 / beat : unlimited, flutter_step(chain)),
                .implicit_tension = has_strong_tension(chain)};

  // A step errs by Δt³ and the whole run by Δt², so the power 3/2 keeps the run's error in proportion.
  // Errors last longer in a rod that swings. The factors are calibrated on the reference problems.
  rule.error_per_step = (chain.has_mass ? 0.1 : 0.3) * std::pow(tolerance, 1.5) * rod.length;

  // A rod far from any instability forgets its errors, and only those made within its memory add up.
  // The sixtieth of a beat keeps velocities, and so forces, within about ten times the tolerance.
  if (!rule.implicit_tension && beat > 0 && chain.motor_friction == 0)
    rule.error_per_time = tolerance * rod.length / (rod.memory() + 1 / (60 * beat));
  return rule;
}

}  // namespace metachron
