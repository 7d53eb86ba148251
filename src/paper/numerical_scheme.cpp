#include "paper/numerical_scheme.hpp"

#include <limits>

#include "steppers/baselines/euler_limit.hpp"
#include "support/error.hpp"

namespace metachron::paper {

// The time derivative of (4) turns (2) into n − ρI δ(dυ/dt) = i (δm + l), and (1) makes that a symmetric
// tridiagonal system for n, in which node j couples its two segments by ρI / (h × the node's mass).
NumericalScheme::NumericalScheme(const ReducedProblem& problem)
    : problem_(problem),
      whirl_(problem),
      layout_{problem.segments},
      damping_(problem.drag + problem.motor_damping()),
      inverse_spacing_(1 / problem.spacing()),
      current_loads_(layout_.size()),
      acceleration_(problem.segments + 1) {
  if (problem.settings.drive != ReducedDrive::none) loads_ = tabulate_loads(problem, whirl_);
  if (problem.mass_per_length == 0) return;
  for (int node = 0; node <= problem.segments; ++node) {
    inverse_mass_.push_back(1 / (problem.mass_per_length * problem.span(node)));
  }
  const auto coupling = [&](int node) {
    return problem.rotary_inertia * inverse_spacing_ * inverse_mass_[node];
  };
  multiplier_.push_back(0);
  for (int j = 0; j < problem.segments; ++j) {
    inverse_pivot_.push_back(1 / (1 + coupling(j) * (1 - multiplier_[j]) + coupling(j + 1)));
    multiplier_.push_back(coupling(j + 1) * inverse_pivot_[j]);
  }
}

void NumericalScheme::update_loads(double clock) const {
  if (loads_) loads_->evaluate(loads_->wrap(clock), current_loads_);
}

inline Complex NumericalScheme::moment(std::span<const double> state, int node) const {
  if (node == 0) return -load(current_loads_, layout_.base_moment());
  if (node == problem_.segments) return load(current_loads_, layout_.tip_moment());
  const Complex turning = load(state, angular_velocity(node)) - load(state, angular_velocity(node - 1));
  return problem_.bending_stiffness * load(state, curvature(node)) +
         problem_.internal_viscosity * inverse_spacing_ * turning;
}

void NumericalScheme::initial_state(double phase, std::span<double> state) const {
  const Tempo tempo = initial_tempo(problem_, phase);
  const double h = problem_.spacing();
  WhirlPoint left = whirl_.at(0, tempo.y);
  store(state, base_position, left.position);
  store(state, velocity(0), tempo.w * left.direction);
  // Differences of the centreline, so that summing κ gives it back.
  Complex previous_rotation;
  for (int j = 0; j < problem_.segments; ++j) {
    const WhirlPoint right = whirl_.at((j + 1) * h, tempo.y);
    const Complex rotation = times_i(right.position - left.position) / h;
    store(state, j == 0 ? base_rotation : curvature(j),
          j == 0 ? rotation : (rotation - previous_rotation) / h);
    store(state, angular_velocity(j), tempo.w * times_i(right.direction - left.direction) / h);
    store(state, contact_force(j),
          problem_.bending_stiffness * times_i(right.curvature - left.curvature) / h);
    store(state, velocity(j + 1), tempo.w * right.direction);
    previous_rotation = rotation;
    left = right;
  }
  if (problem_.mass_per_length > 0) solve_contact_force(problem_.clock(0, phase), state);
}

void NumericalScheme::solve_contact_force(double clock, std::span<double> state) const {
  update_loads(clock);
  const int segments = problem_.segments;
  const double relaxation = damping_ / problem_.mass_per_length;
  const double rotary_inertia = problem_.rotary_inertia;
  const double inverse_spacing = inverse_spacing_;
  const auto unconstrained = [&](int node) {
    return inverse_mass_[node] * load(current_loads_, LoadLayout::force(node)) -
           relaxation * load(state, velocity(node));
  };

  Complex left_moment = moment(state, 0);
  Complex left_acceleration = acceleration_[0] = unconstrained(0);
  Complex eliminated;
  for (int j = 0; j < segments; ++j) {
    const Complex right_moment = moment(state, j + 1);
    const Complex right_acceleration = acceleration_[j + 1] = unconstrained(j + 1);
    const Complex torque = right_moment - left_moment + load(current_loads_, layout_.couple(j));
    eliminated =
        inverse_spacing * (times_i(torque) + rotary_inertia * (right_acceleration - left_acceleration)) +
        multiplier_[j] * eliminated;
    store(state, contact_force(j), inverse_pivot_[j] * eliminated);
    left_moment = right_moment;
    left_acceleration = right_acceleration;
  }

  Complex right_force;
  for (int j = segments - 1; j >= 0; --j) {
    const Complex force = load(state, contact_force(j)) + multiplier_[j + 1] * right_force;
    store(state, contact_force(j), force);
    acceleration_[j + 1] += inverse_mass_[j + 1] * (right_force - force);
    right_force = force;
  }
  acceleration_[0] += inverse_mass_[0] * right_force;
}

void NumericalScheme::balance_drag(double clock, std::span<double> state) const {
  update_loads(clock);
  const int segments = problem_.segments;
  const double mobility = inverse_spacing_ / damping_;
  Complex left_moment = moment(state, 0), left_force, left_velocity;
  for (int j = 0; j <= segments; ++j) {
    Complex force;
    if (j < segments) {
      const Complex right_moment = moment(state, j + 1);
      force =
          inverse_spacing_ * times_i(right_moment - left_moment + load(current_loads_, layout_.couple(j)));
      store(state, contact_force(j), force);
      left_moment = right_moment;
    }
    const Complex v = (j == 0 || j == segments ? 2 * mobility : mobility) *
                      (force - left_force + load(current_loads_, LoadLayout::force(j)));
    store(state, velocity(j), v);
    if (j > 0) store(state, angular_velocity(j - 1), inverse_spacing_ * times_i(v - left_velocity));
    left_force = force;
    left_velocity = v;
  }
}

bool NumericalScheme::advance(std::span<double> state, double clock, double step, Index steps) const {
  const bool massless = problem_.mass_per_length == 0;
  if (massless && problem_.internal_viscosity > 0) {
    throw Error(ExitCode::bad_input,
                "the explicit stepper takes rod.internal_viscosity only with rod.mass_per_length; change "
                "either, or choose another time.stepper");
  }
  const double inverse_spacing = inverse_spacing_;
  const auto increase = [&](int index, Complex rate) {
    const Complex value = load(state, index) + step * rate;
    store(state, index, value);
    return value;
  };
  for (Index n = 0; massless && n < steps; ++n) {
    increase(base_position, load(state, velocity(0)));
    increase(base_rotation, load(state, angular_velocity(0)));
    for (int j = 1; j < problem_.segments; ++j) {
      increase(curvature(j),
               inverse_spacing * (load(state, angular_velocity(j)) - load(state, angular_velocity(j - 1))));
    }
    balance_drag(clock + (n + 1) * step, state);
  }
  for (Index n = 0; !massless && n < steps; ++n) {
    solve_contact_force(clock + n * step, state);
    Complex left_spin = load(state, angular_velocity(0));
    increase(base_position, load(state, velocity(0)));
    increase(base_rotation, left_spin);
    Complex left_velocity = increase(velocity(0), acceleration_[0]);
    for (int j = 0; j < problem_.segments; ++j) {
      const Complex spin = load(state, angular_velocity(j));
      if (j > 0) increase(curvature(j), inverse_spacing * (spin - left_spin));
      const Complex right_velocity = increase(velocity(j + 1), acceleration_[j + 1]);
      // This equals the Euler step of (2), but holds (4) to round-off and allows ρI = 0.
      store(state, angular_velocity(j), inverse_spacing * times_i(right_velocity - left_velocity));
      left_spin = spin;
      left_velocity = right_velocity;
    }
  }
  return std::ranges::all_of(state, [](double x) { return std::isfinite(x); });
}

// A wave exp(λ t + i k s) obeys (ρA + ρI k²) λ² + (ζ + γ + η k⁴) λ + EI k⁴ = 0.
double NumericalScheme::step_limit() const {
  double limit = std::numeric_limits<double>::infinity();
  for (int mode = 0; mode <= problem_.segments; ++mode) {
    const double k2 = std::pow(2 * inverse_spacing_ * std::sin(pi / 2 * mode / problem_.segments), 2);
    limit = std::min(limit, euler_step_limit(problem_.mass_per_length + problem_.rotary_inertia * k2,
                                             damping_ + problem_.internal_viscosity * k2 * k2,
                                             problem_.bending_stiffness * k2 * k2));
  }
  return limit;
}

// (4) takes the rows of ω and (2) those of n, each multiplied by J, so that no diagonal entry is zero.
void NumericalScheme::residual(double clock, std::span<const double> state, std::span<const double> rate,
                               std::span<double> result) const {
  update_loads(clock);
  const auto x = [&](int index) { return load(state, index); };
  const auto x_t = [&](int index) { return load(rate, index); };
  const int segments = problem_.segments;
  store(result, base_position, x_t(base_position) - x(velocity(0)));
  store(result, base_rotation, x_t(base_rotation) - x(angular_velocity(0)));
  for (int j = 0; j <= segments; ++j) {
    Complex force = load(current_loads_, LoadLayout::force(j));
    if (j < segments) force += x(contact_force(j));
    if (j > 0) force -= x(contact_force(j - 1));
    store(result, velocity(j),
          problem_.mass_per_length * x_t(velocity(j)) + damping_ * x(velocity(j)) - force / problem_.span(j));
  }
  for (int j = 0; j < segments; ++j) {
    if (j > 0) {
      store(result, curvature(j),
            x_t(curvature(j)) - inverse_spacing_ * (x(angular_velocity(j)) - x(angular_velocity(j - 1))));
    }
    store(result, angular_velocity(j),
          x(angular_velocity(j)) - inverse_spacing_ * times_i(x(velocity(j + 1)) - x(velocity(j))));
    const Complex torque = moment(state, j + 1) - moment(state, j) + load(current_loads_, layout_.couple(j));
    store(result, contact_force(j),
          x(contact_force(j)) +
              times_i(problem_.rotary_inertia * x_t(angular_velocity(j)) - inverse_spacing_ * torque));
  }
}

std::vector<MatrixEntry> NumericalScheme::jacobian(double shift) const {
  std::vector<MatrixEntry> entries;
  const auto real = [&](int row, int column, double value) {
    entries.push_back({row, column, value});
    entries.push_back({row + 1, column + 1, value});
  };
  const auto imaginary = [&](int row, int column, double value) {
    entries.push_back({row, column + 1, -value});
    entries.push_back({row + 1, column, value});
  };
  const int segments = problem_.segments;
  const double elastic = problem_.bending_stiffness * inverse_spacing_;
  const double viscous = problem_.internal_viscosity * inverse_spacing_ * inverse_spacing_;

  real(base_position, base_position, shift);
  real(base_position, velocity(0), -1);
  real(base_rotation, base_rotation, shift);
  real(base_rotation, angular_velocity(0), -1);
  for (int j = 0; j <= segments; ++j) {
    real(velocity(j), velocity(j), shift * problem_.mass_per_length + damping_);
    if (j < segments) real(velocity(j), contact_force(j), -1 / problem_.span(j));
    if (j > 0) real(velocity(j), contact_force(j - 1), 1 / problem_.span(j));
  }
  for (int j = 0; j < segments; ++j) {
    real(angular_velocity(j), angular_velocity(j), 1);
    imaginary(angular_velocity(j), velocity(j), inverse_spacing_);
    imaginary(angular_velocity(j), velocity(j + 1), -inverse_spacing_);

    double spin = shift * problem_.rotary_inertia;
    if (j > 0) {
      real(curvature(j), curvature(j), shift);
      real(curvature(j), angular_velocity(j), -inverse_spacing_);
      real(curvature(j), angular_velocity(j - 1), inverse_spacing_);
      imaginary(contact_force(j), curvature(j), elastic);
      imaginary(contact_force(j), angular_velocity(j - 1), -viscous);
      spin += viscous;
    }
    if (j + 1 < segments) {
      imaginary(contact_force(j), curvature(j + 1), -elastic);
      imaginary(contact_force(j), angular_velocity(j + 1), -viscous);
      spin += viscous;
    }
    imaginary(contact_force(j), angular_velocity(j), spin);
    real(contact_force(j), contact_force(j), 1);
  }
  std::ranges::sort(entries, {}, [](const MatrixEntry& e) { return std::pair(e.row, e.column); });
  return entries;
}

void NumericalScheme::sample(std::span<const double> state, RodSample& sample) const {
  const ReducedProblem& p = problem_;
  const double h = p.spacing();
  const auto bend = [&](int node) { return load(state, curvature(node)); };
  const auto spin = [&](int segment) { return load(state, angular_velocity(segment)); };
  sample.resize(p.segments + 1);
  sample.kinetic_energy = sample.elastic_energy = sample.dissipation = 0;
  Complex position = load(state, base_position);
  Complex rotation = load(state, base_rotation);
  for (int j = 0; j <= p.segments; ++j) {
    // The ends have no κ of their own: extrapolate from the two nearest nodes.
    const int inner = std::clamp(j, 1, p.segments - 1);
    const auto at_node = [&](const auto& field) {
      return j == inner ? field(j) : 2.0 * field(inner) - field(2 * inner - j);
    };
    const Complex kappa = at_node(bend);
    const Complex kappa_t = at_node([&](int node) { return (spin(node) - spin(node - 1)) / h; });
    const Complex v = load(state, velocity(j));
    sample.position[j] = with_height(position, j * h);
    sample.curvature[j] = with_height(kappa);
    sample.velocity[j] = with_height(v);
    sample.drag[j] = with_height(-p.drag * v);
    sample.kinetic_energy += p.span(j) * p.mass_per_length * std::norm(v) / 2;
    sample.elastic_energy += p.span(j) * p.bending_stiffness * std::norm(kappa) / 2;
    sample.dissipation += p.span(j) * (p.drag * std::norm(v) + p.internal_viscosity * std::norm(kappa_t));
    if (j == p.segments) break;
    sample.kinetic_energy += h * p.rotary_inertia * std::norm(spin(j)) / 2;
    if (j > 0) rotation += h * kappa;
    position -= h * times_i(rotation);
  }
}

}  // namespace metachron::paper
