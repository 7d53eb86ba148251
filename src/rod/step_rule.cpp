#include "rod/step_rule.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "rod/scales.hpp"

namespace metachron {
namespace {

constexpr double unlimited = std::numeric_limits<double>::max();
/// A beat or a pulse must not slip between two steps.
constexpr double least_steps_per_beat = 8, least_steps_per_pulse = 4;
constexpr double largest_tip_turn = 1;  // radians in a step
/// A cantilever's first modes relax at these rates, in EI / (ζ⊥ L⁴) and GJ / (ζ_spin L²): 1.875⁴ and (π/2)².
constexpr double first_bending_rate = 12.36, first_twisting_rate = 2.467;

double norm(const Triple& v) {
  return std::hypot(v[0], v[1], v[2]);
}

/// Flutter grows from disturbances too small for the error estimate to see, and long BDF2 steps would
/// damp them away. So steps must resolve it from the start. A compression P bends the rod over the length
/// √(EI/P). Far below the thresholds no step is too long.
double flutter_step(const Chain& chain) {
  // At the two classical thresholds, ω = 191 at P = 37.7 with drag, and ω = 11 at P = 20 with mass.
  constexpr double viscous_rate_per_p2 = 0.135, inertial_rate_per_p = 0.55;
  constexpr double harmless_compression = 5, harmless_viscous_load = 25;  // EI / L²
  constexpr double radians_per_step = 0.1;
  const double length = chain.segments();
  const double compression =
      chain.load_scale.follower_force + 0.5 * chain.load_scale.follower_density * length;
  // Other loads can lower a threshold, and so can internal viscosity if there is mass.
  const double all =
      compression + norm(chain.load_scale.tip_force) + 0.5 * norm(chain.load_scale.body_force) * length;
  const bool inert = chain.has_mass || chain.has_rotary_inertia;
  double fastest = 0;
  for (const Link& link : chain.links) {
    const double unit = link.bending / (length * length);
    if (compression < harmless_compression * unit || (!inert && all < harmless_viscous_load * unit)) continue;
    const double viscous =
        link.drag.normal * link.bending / (viscous_rate_per_p2 * compression * compression);
    const double inertial = std::sqrt(link.mass * link.bending) / (inertial_rate_per_p * compression);
    const double internal = link.viscosity / link.bending;
    const double slowest = std::max(viscous, inertial);
    fastest = std::max(fastest, 1 / (slowest > 0 ? slowest : internal));
  }
  return fastest > 0 ? radians_per_step / fastest : unlimited;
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
  double load(const LoadScale& loads) const {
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
    return (drag * squared / first_bending_rate + spin_drag / first_twisting_rate) * squared / stiffness +
           creep_time + coasting_time;
  }

  double length;
  double stiffness = unlimited;
  double drag = 0, spin_drag = 0, creep_time = 0, coasting_time = 0;
};

bool has_strong_tension(const Chain& chain) {
  // In EI / L². The first is a sixth of Euler's load.
  constexpr double strong_load = 0.4, shear_per_load = 40;
  const SlowestRod rod(chain);
  // However stiff a pinned rod is, any load turns it.
  if (chain.base == RodBase::pinned && chain.loads.any) return true;
  return rod.load(chain.load_scale) + rod.bending_by(norm(chain.shear())) / shear_per_load > strong_load;
}

/// Whether anything twists the rod, or all that acts on it bends a straight rod in one plane.
bool leaves_a_plane(const Chain& chain) {
  if (chain.model == RodModel::planar) return false;
  if (chain.load_scale.is_any_way || !chain.curvature.is_empty()) return true;
  for (int row = 0; row < 3 * chain.beat.terms(); ++row) {
    const std::span preferred(chain.beat.row(row % 3, row / 3), chain.segments());
    if (std::ranges::any_of(preferred, [](double c) { return c != 0; })) return true;
  }
  const Triple &body = chain.load_scale.body_force, &tip = chain.load_scale.tip_force;
  return chain.has_shear() || chain.load_scale.tip_moment != Triple{} ||
         std::abs(body[0] * tip[1] - body[1] * tip[0]) > 1e-9 * norm(body) * norm(tip);
}

/// Whether fixed forces press on the rod hard enough that it may buckle.
bool may_buckle(const Chain& chain, const Scales& scales) {
  const LoadScale& loads = chain.load_scale;
  return scales.fixed_force > 1 &&
         (loads.is_any_way || std::min(loads.tip_force[2], loads.body_force[2]) < 0);
}

/// The step beyond which the sweep cannot follow a load, in the units of Scales. It bends the length L /
/// √load, whose time is shorter than the rod's by load² with drag.
double step_for_load(const Scales& scales, double load) {
  constexpr double harmless_load = 0.75, load_times = 1.5;
  return load > harmless_load ? load_times * scales.bending.time(std::max(load * load, 1.0)) : unlimited;
}

/// The step up to which the sweep is stable by itself. In a plane, fixed forces only add tension, which the
/// sweep has. The factors are about half of those at which it never comes to rest.
double newton_step_for(const Chain& chain, const Scales& scales) {
  constexpr double harmless_shear = 0.25, shear_strain = 2, twisting_share = 1.0 / 6;
  // Newton's correction knows nothing of motors, whose own pace keeps the steps short.
  // Nor does it know a base that moves.
  if (chain.motors || chain.base_moves()) return unlimited;
  double load = 0;
  if (leaves_a_plane(chain)) {
    const Link& link = chain.links.front();
    load += scales.tip_moment * scales.tip_moment +
            twisting_share * scales.fixed_force * std::max(link.bending / link.twisting, 1.0);
  }
  // A column that has buckled in space is free to turn about its axis, and the sweep alone sets it spinning.
  if (chain.model == RodModel::spatial && may_buckle(chain, scales)) load += scales.fixed_force;

  double step = step_for_load(scales, load + scales.follower_force);
  // A step that resolves flutter is short enough for the forces that cause it.
  if (const double resolving = flutter_step(chain); resolving < unlimited)
    step = std::clamp(2 * resolving, step, step_for_load(scales, load));
  if (scales.shear > harmless_shear) step = std::min(step, shear_strain / norm(chain.shear()));
  return step;
}

void watch_twist(const Chain& chain, const Scales& scales, StepRule& rule) {
  // Twist that is this much faster than bending just follows it. With nothing to resist it, it would jump.
  constexpr double instant = 1e-6;
  if (chain.model != RodModel::spatial || scales.twisting.time() <= instant * scales.bending.time()) return;
  // Damped twist follows a full beat, whose error shows in the positions. So it needs only a loose bound.
  constexpr double loose = 0.1;
  const bool follows =
      scales.stroke >= StepRule::full_motion && scales.twisting.swinging < scales.twisting.relaxing;
  rule.twist_lever = (follows ? loose : 1) * chain.segments();
  rule.twist_decay_rate = 1 / scales.twisting.memory();
}

void watch_small_motions(const Chain& chain, const Scales& scales, StepRule& rule) {
  // The share of a first mode's time over which its rate is sure to last.
  constexpr double lasting = 0.25;
  // Keeps the error of a rod that does not move at all from being 0 / 0.
  constexpr double no_motion = 1e-100;
  // The far tail of a pulse is not worth following.
  constexpr double tail = 1e-7;
  const double unseen = chain.varies_in_time() ? tail * std::clamp(scales.all_loads(), tail, 1.0) : no_motion;
  rule.least_motion = std::clamp(scales.stroke / StepRule::full_motion, unseen, 1.0);
  rule.bending_foresight = lasting * scales.bending.time(1 + scales.all_loads());
  rule.twisting_foresight = rule.twist_lever > 0 ? lasting * scales.twisting.time() : 0;
}

/// A swimmer forgets no error of its place, and its speed is a small remainder of its swaying. Most of that
/// error comes from the guessed geometry, for which a stiff rod may take the parabola.
void watch_base(const Chain& chain, const SlowestRod& rod, double beat, StepRule& rule) {
  // The weight keeps what a reciprocal beat covers within a tenth of the tolerance.
  constexpr double weight_of_flagellate = 40, weak_bending = 1.5;
  if (chain.base != RodBase::free && chain.base != RodBase::carried) return;
  rule.base_weight = 1;
  // Other rods are not taken to forget their errors in the first place.
  if (rule.error_per_time == 0) return;
  // A soft rod's own error is large, and already shortens its steps.
  const double softness = rod.bending_by(beat) / weak_bending;
  rule.base_weight = std::clamp(weight_of_flagellate / softness, 1.0, weight_of_flagellate);
  rule.curved_guess = softness < 1;
}

}  // namespace

StepRule StepRule::fixed(const Chain& chain, double step, double frequency) {
  // A floppy rod twists far and fast. With fewer than 40 steps to a beat its extrapolated geometry is too
  // poor, and the rod coils up. The first limit is Sp⁴ / 2π for a sperm number Sp of 5.5.
  constexpr double floppy_bending = 150, fewest_steps_per_beat = 39.5;
  const double beat = beat_frequency(chain, frequency);
  const bool coarse =
      SlowestRod(chain).bending_by(beat) > floppy_bending && step * beat > 1 / fewest_steps_per_beat;
  const Scales scales(chain);
  StepRule rule{
      .longest = step, .newton_step = newton_step_for(chain, scales), .corrections = coarse ? 2 : 0};
  rule.implicit_tension = has_strong_tension(chain) || step > rule.newton_step;
  if (!rule.implicit_tension) return rule;

  // The linear answer to a strong, sudden load would throw the rod into a loop, in which it would stay. The
  // tip's turn costs nothing to know, but only the error shows where Newton's method or buckling overshoots.
  constexpr double gross_error = 0.01;  // rod lengths
  rule.shortest = std::min(1e-6 * step, 1e-3 * scales.bending.time(1 + scales.all_loads()));
  if (step > rule.newton_step ||
      (may_buckle(chain, scales) && step > step_for_load(scales, scales.fixed_force))) {
    rule.most_error = gross_error * chain.segments();
  } else {
    rule.most_turn = largest_tip_turn;
  }
  return rule;
}

StepRule StepRule::controlled(const Chain& chain, double tolerance, double frequency) {
  const SlowestRod rod(chain);
  const double beat = beat_frequency(chain, frequency);
  const Scales scales(chain);
  StepRule rule{.longest = std::min({beat > 0 ? 1 / (least_steps_per_beat * beat) : unlimited,
                                     flutter_step(chain), chain.load_scale.time / least_steps_per_pulse}),
                .newton_step = newton_step_for(chain, scales)};
  const bool strong = has_strong_tension(chain);
  rule.implicit_tension = strong || rule.longest > rule.newton_step;
  watch_twist(chain, scales, rule);
  watch_small_motions(chain, scales, rule);

  // A step errs by Δt³ and the whole run by Δt², so the power 3/2 keeps the run's error in proportion.
  // Errors last longer in a rod that swings. The factors are calibrated on the reference problems.
  rule.error_per_step =
      (chain.has_mass || chain.has_rotary_inertia ? 0.1 : 0.3) * std::pow(tolerance, 1.5) * rod.length;

  // A rod far from any instability forgets its errors, and only those made within its memory add up.
  // The sixtieth of a beat keeps velocities, and so forces, within about ten times the tolerance. They are
  // smaller in a narrow stroke, and its means need them as accurate in proportion.
  constexpr double wide_stroke = 1.3, most_narrowness = 3.7;
  const double narrowness = std::clamp(std::pow(wide_stroke / scales.stroke, 2), 1.0, most_narrowness);
  if (!strong && beat > 0 && chain.motor_friction == 0 && !chain.varies_in_time())
    rule.error_per_time = tolerance * rod.length / (rod.memory() + narrowness / (60 * beat));
  watch_base(chain, rod, beat, rule);
  return rule;
}

RuleRows rows_of(const StepRule& rule) {
  RuleRows rows{};
  std::ranges::transform(own_rule_fields, rows.begin(), [&](auto field) { return rule.*field; });
  rows[own_tension] = rule.implicit_tension ? 1 : 0;
  rows[own_corrections] = rule.corrections;
  return rows;
}

StepRule with_rows(StepRule rule, const RuleRows& rows) {
  for (std::size_t row = 0; row < own_rule_fields.size(); ++row) rule.*own_rule_fields[row] = rows[row];
  rule.implicit_tension = rows[own_tension] > 0;
  rule.corrections = static_cast<int>(rows[own_corrections]);
  if (rule.most_error > 0) rule.most_turn = 0;
  return rule;
}

/// A ciliate's speed is as accurate as a carpet's flow, and needs no shorter steps than that.
void StepRule::allow_for_many_cilia(double rods) {
  constexpr double of_flagellate = 2;
  if (rods > of_flagellate && base_weight > 1)
    base_weight = std::max(base_weight * std::sqrt(of_flagellate / rods), 1.0);
}

void StepRule::allow_for_unknown_load(double time_scale) {
  implicit_tension = true;
  error_per_time = 0;
  if (controls_error()) longest = std::min(longest, time_scale / least_steps_per_pulse);
  if (!estimates_error()) most_turn = largest_tip_turn;
}

}  // namespace metachron
