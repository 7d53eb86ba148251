#include "paper/reduced_dynamics.hpp"

#include <limits>

#include "paper/loads.hpp"
#include "steppers/baselines/euler_limit.hpp"
#include "support/error.hpp"

namespace metachron::paper {
namespace {

enum ShapeIntegral { turning_squared, curvature_squared, bending_rate_squared };

constexpr std::string_view subject = "reduced.a and reduced.c: the rod's shape";

Table tabulate_shape_integrals(const ReducedProblem& problem, const Whirl& whirl) {
  const double h = problem.spacing();
  const auto sampler = [&](double y, std::span<double> sums) {
    std::ranges::fill(sums, 0);
    WhirlPoint left = whirl.at(0, y);
    for (int node = 1; node <= problem.segments; ++node) {
      const WhirlPoint right = whirl.at(node * h, y);
      sums[turning_squared] += h / 2 * (std::norm(left.turning) + std::norm(right.turning));
      sums[curvature_squared] += std::norm(right.rotation - left.rotation) / h;
      sums[bending_rate_squared] += std::norm(right.turning - left.turning) / h;
      left = right;
    }
  };
  const double wavenumber = two_pi / problem.period();
  return {sampler, {0, problem.period()}, {1, 1, wavenumber * wavenumber}, subject, "y"};
}

Table tabulate_modes(const ReducedProblem& problem, const Whirl& whirl) {
  const LoadLayout layout{problem.segments};
  const double h = problem.spacing();
  const auto sampler = [&](double y, std::span<double> values) {
    for (int node = 0; node <= problem.segments; ++node) {
      store(values, LoadLayout::force(node), whirl.at(node * h, y).direction);
    }
    for (int segment = 0; segment < problem.segments; ++segment) {
      store(values, layout.couple(segment), whirl.at((segment + 0.5) * h, y).turning);
    }
    store(values, layout.base_moment(), whirl.at(0, y).turning);
    store(values, layout.tip_moment(), whirl.at(problem.length, y).turning);
  };
  return {sampler, {0, problem.period()}, layout.units(two_pi / problem.period()), subject, "y"};
}

Jet affine(double constant, double factor, const Jet& jet) {
  return {constant + factor * jet.value, factor * jet.first, factor * jet.second};
}

void require_mass(const TempoBalance& balance) {
  if (balance.mass == 0) throw Error(ExitCode::internal, "a rod without mass has no dw/dt; use its balance");
}

}  // namespace

ReducedDynamics::ReducedDynamics(const ReducedProblem& problem)
    : problem_(problem), whirl_(problem), shape_integrals_(tabulate_shape_integrals(problem, whirl_)) {
  if (problem.settings.drive != ReducedDrive::manufactured) return;
  loads_ = tabulate_loads(problem, whirl_);
  modes_ = tabulate_modes(problem, whirl_);
  current_loads_.resize(LoadLayout{problem.segments}.size());
}

// Inlined, so that a step does not pay for the derivatives that only the Jacobian needs.
[[gnu::always_inline]] inline ReducedDynamics::Coefficients ReducedDynamics::coefficients(double y) const {
  const ReducedProblem& p = problem_;
  const double x = shape_integrals_.wrap(y);
  return {affine(p.mass_per_length * p.length, p.rotary_inertia, shape_integrals_.jet(x, turning_squared)),
          affine(0, p.bending_stiffness / 2, shape_integrals_.jet(x, curvature_squared)),
          affine(p.drag * p.length, p.internal_viscosity, shape_integrals_.jet(x, bending_rate_squared))};
}

[[gnu::always_inline]] inline TempoBalance ReducedDynamics::evaluate(double clock, Tempo state) const {
  const auto [mass, energy, damping] = coefficients(state.y);
  const double w = state.w;
  if (problem_.settings.drive == ReducedDrive::steady) {
    const double excess = w - problem_.mean_tempo();
    const double mean = w - excess / 2;
    const double resistance = damping.value + problem_.motor_damping() * problem_.length;
    return {mass.value, mass.first, -(mass.first * mean + resistance) * excess,
            -(mass.second * mean + damping.first) * excess, -mass.first * w - resistance};
  }
  const Jet drive =
      problem_.settings.drive == ReducedDrive::none ? Jet{} : manufactured_drive(clock, state.y);
  return {mass.value, mass.first, drive.value - mass.first * w * w / 2 - energy.first - damping.value * w,
          drive.first - mass.second * w * w / 2 - energy.second - damping.first * w,
          -mass.first * w - damping.value};
}

Jet ReducedDynamics::manufactured_drive(double clock, double y) const {
  loads_.evaluate(loads_.wrap(clock), current_loads_);
  return modes_.weighted_sum(modes_.wrap(y), current_loads_);
}

double ReducedDynamics::massless_tempo(double clock, double y) const {
  const TempoBalance at_rest = evaluate(clock, {y, 0});
  return -at_rest.force / at_rest.force_w;
}

Tempo ReducedDynamics::initial_state(double phase) const {
  Tempo state = initial_tempo(problem_, phase);
  if (massless()) state.w = massless_tempo(problem_.clock(0, phase), state.y);
  return state;
}

TempoBalance ReducedDynamics::balance(double clock, Tempo state) const {
  return evaluate(clock, state);
}

Pair ReducedDynamics::rate(double clock, Tempo state) const {
  const TempoBalance b = balance(clock, state);
  require_mass(b);
  return {state.w, b.force / b.mass};
}

std::array<Pair, 2> ReducedDynamics::jacobian(double clock, Tempo state) const {
  const TempoBalance b = balance(clock, state);
  require_mass(b);
  return {Pair{0, 1}, Pair{(b.force_y - b.force * b.mass_y / b.mass) / b.mass, b.force_w / b.mass}};
}

bool ReducedDynamics::advance(std::span<double> states, std::span<const double> phases, double time,
                              double step, Index steps) const {
  if (states.size() != 2 * phases.size()) throw Error(ExitCode::internal, "each rod needs y, w and a phase");
  // The rods are the inner loop: their steps are independent, so the processor overlaps them.
  for (Index n = 0; n < steps; ++n) {
    for (std::size_t rod = 0; rod < phases.size(); ++rod) {
      const double clock = problem_.clock(time + n * step, phases[rod]);
      const Tempo state{states[2 * rod], states[2 * rod + 1]};
      const double y = state.y + step * state.w;
      states[2 * rod] = y;
      if (massless()) {
        states[2 * rod + 1] = massless_tempo(clock + step, y);
      } else {
        const TempoBalance b = evaluate(clock, state);
        states[2 * rod + 1] = state.w + step * b.force / b.mass;
      }
    }
  }
  return std::ranges::all_of(states, [](double x) { return std::isfinite(x); });
}

double ReducedDynamics::step_limit() const {
  constexpr int samples = 256;
  double limit = std::numeric_limits<double>::infinity();
  for (int k = 0; k < samples; ++k) {
    const double clock = k / (samples * problem_.frequency);
    const Tempo state = target_motion(problem_, clock).tempo;
    const TempoBalance b = balance(clock, state);
    // M_y w averages to zero over a beat, so it is no part of the damping.
    const double damping = coefficients(state.y).damping.value + problem_.motor_damping() * problem_.length;
    limit = std::min(limit, euler_step_limit(b.mass, damping, -b.force_y));
  }
  return limit;
}

void ReducedDynamics::sample(Tempo state, RodSample& sample) const {
  whirl_.sample(state, sample);
  const auto [mass, energy, damping] = coefficients(state.y);
  sample.kinetic_energy = mass.value * state.w * state.w / 2;
  sample.elastic_energy = energy.value;
  sample.dissipation = damping.value * state.w * state.w;
}

}  // namespace metachron::paper
