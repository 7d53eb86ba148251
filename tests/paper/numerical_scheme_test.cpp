#include "paper/numerical_scheme.hpp"

#include "paper/fixtures.hpp"
#include "paper/reduced_dynamics.hpp"

namespace metachron::paper {
namespace {

using Vector = std::vector<double>;

Vector initial(const NumericalScheme& scheme, double phase = 0) {
  Vector state(scheme.size());
  scheme.initial_state(phase, state);
  return state;
}

RodSample sample_of(const NumericalScheme& scheme, const Vector& state) {
  RodSample sample;
  scheme.sample(state, sample);
  return sample;
}

RodSample exact(const ReducedProblem& problem, double clock) {
  RodSample sample;
  ReducedDynamics(problem).sample(target_motion(problem, clock).tempo, sample);
  return sample;
}

RodSample forward_euler(const ReducedProblem& problem, double end, Index steps, double phase = 0) {
  const NumericalScheme scheme(problem);
  Vector state = initial(scheme, phase);
  EXPECT_TRUE(scheme.advance(state, problem.clock(0, phase), end / steps, steps));
  return sample_of(scheme, state);
}

/// Backward Euler through the residual and the Jacobian, by banded LU factorisation without pivoting.
/// `sign` multiplies J n in (2): −1 gives the equation as printed.
RodSample backward_euler(const ReducedProblem& problem, double end, int steps, double sign = 1) {
  const NumericalScheme scheme(problem);
  const int n = scheme.size();
  const double step = end / steps;
  std::vector<int> rows_of_2(2 * problem.segments);
  for (int j = 0; j < 2 * problem.segments; ++j) rows_of_2[j] = NumericalScheme::contact_force(j / 2) + j % 2;
  std::vector<Vector> lu(n, Vector(n));
  for (const MatrixEntry& entry : scheme.jacobian(1 / step)) lu[entry.row][entry.column] = entry.value;
  for (const int row : rows_of_2) lu[row][row] *= sign;
  const auto band_end = [&](int k) { return std::min(n, k + NumericalScheme::half_bandwidth + 1); };
  for (int k = 0; k < n; ++k) {
    for (int i = k + 1; i < band_end(k); ++i) {
      lu[i][k] /= lu[k][k];
      for (int j = k + 1; j < band_end(k); ++j) lu[i][j] -= lu[i][k] * lu[k][j];
    }
  }
  Vector state = initial(scheme), change(n);
  for (int count = 1; count <= steps; ++count) {
    scheme.residual(count * step, state, Vector(n), change);
    for (const int row : rows_of_2) change[row] += (sign - 1) * state[row];
    for (int k = 0; k < n; ++k) {
      for (int i = k + 1; i < band_end(k); ++i) change[i] -= lu[i][k] * change[k];
    }
    for (int k = n - 1; k >= 0; --k) {
      for (int j = k + 1; j < band_end(k); ++j) change[k] -= lu[k][j] * change[j];
      change[k] /= lu[k][k];
      state[k] -= change[k];
    }
  }
  return sample_of(scheme, state);
}

TEST(NumericalScheme, IsSecondOrderInSpace) {
  for (const auto drive : {ReducedDrive::manufactured, ReducedDrive::steady}) {
    std::vector<Vector> errors;
    for (const int segments : {32, 64}) {
      ReducedProblem problem = manufactured_problem(segments);
      problem.settings.drive = drive;
      const RodSample found = forward_euler(problem, 0.3, 15 * segments * segments, 0.2);
      const RodSample expected = exact(problem, problem.clock(0.3, 0.2));
      errors.push_back({distance(found.position, expected.position),
                        distance(found.velocity, expected.velocity),
                        distance(found.curvature, expected.curvature)});
      EXPECT_NEAR(found.kinetic_energy / expected.kinetic_energy, 1, 0.02);
      EXPECT_NEAR(found.elastic_energy / expected.elastic_energy, 1, 0.02);
      EXPECT_NEAR(found.dissipation / expected.dissipation, 1, 0.02);
      EXPECT_LT(distance(found.drag, expected.drag), 0.02 * problem.drag * problem.mean_tempo());
    }
    for (int field = 0; field < 3; ++field) {
      EXPECT_NEAR(measured("order in space", std::log2(errors[0][field] / errors[1][field])), 2, 0.15);
    }
  }
}

// At a stable step the error in space hides that in time, so the steps are compared with each other.
TEST(NumericalScheme, IsFirstOrderInTime) {
  const auto position = [](int steps) {
    return forward_euler(manufactured_problem(16), 0.3, steps).position;
  };
  const auto middle = position(4000);
  const double ratio = distance(position(2000), middle) / distance(middle, position(8000));
  EXPECT_NEAR(measured("order in time", std::log2(ratio)), 1, 0.05);
}

TEST(NumericalScheme, EulerStepZeroesTheResidual) {
  for (const double rotary_inertia : {0.01, 0.0}) {
    ReducedProblem problem = manufactured_problem(7);
    problem.rotary_inertia = rotary_inertia;
    const NumericalScheme scheme(problem);
    const Vector start = initial(scheme, 0.4);
    const double clock = problem.clock(0, 0.4);
    Vector rate = start, residual(scheme.size());
    ASSERT_TRUE(scheme.advance(rate, clock, 0.01, 1));
    for (int i = 0; i < scheme.size(); ++i) rate[i] = (rate[i] - start[i]) / 0.01;
    scheme.residual(clock, start, rate, residual);
    EXPECT_THAT(residual, testing::Each(testing::DoubleNear(0, 1e-10)));
  }
}

TEST(NumericalScheme, JacobianIsExactBandedAndSorted) {
  const NumericalScheme scheme(manufactured_problem(5));
  const int n = scheme.size();
  const double shift = 3.7;
  std::vector<Vector> columns(n, Vector(n));
  int last = -1;
  for (const MatrixEntry& entry : scheme.jacobian(shift)) {
    EXPECT_LE(std::abs(entry.row - entry.column), NumericalScheme::half_bandwidth);
    EXPECT_GT(entry.row * n + entry.column, last);
    last = entry.row * n + entry.column;
    columns[entry.column][entry.row] = entry.value;
  }
  Vector at_zero(n), change(n);
  scheme.residual(0.2, Vector(n), Vector(n), at_zero);
  for (int column = 0; column < n; ++column) {
    Vector state(n), rate(n);
    state[column] = 1;
    rate[column] = shift;
    scheme.residual(0.2, state, rate, change);
    for (int row = 0; row < n; ++row) EXPECT_NEAR(change[row] - at_zero[row], columns[column][row], 1e-12);
  }
}

TEST(NumericalScheme, ImplicitStepsNeedNoMass) {
  ReducedProblem problem = manufactured_problem(64);
  problem.mass_per_length = problem.rotary_inertia = problem.internal_viscosity = 0;
  EXPECT_LT(distance(backward_euler(problem, 0.3, 1000).position, exact(problem, 0.3).position), 1e-3);
}

TEST(NumericalScheme, ExplicitStepsWithoutMassSolveTheSameSystem) {
  ReducedProblem problem = manufactured_problem(8);
  problem.mass_per_length = problem.rotary_inertia = 0;
  EXPECT_THAT([&] { forward_euler(problem, 1, 1); }, throws_with("only with rod.mass_per_length"));
  problem.internal_viscosity = 0;
  EXPECT_LT(distance(forward_euler(problem, 0.1, 2000).position, backward_euler(problem, 0.1, 2000).position),
            1e-4);
}

TEST(NumericalScheme, PrintedSignBlowsUpWhereTheCorrectedOneDecays) {
  ReducedProblem problem = manufactured_problem(16);
  problem.settings.drive = ReducedDrive::none;
  problem.rotary_inertia = 2.5e-5;
  problem.internal_viscosity = 0;
  const auto energy = [](const RodSample& sample) { return sample.kinetic_energy + sample.elastic_energy; };
  const double start = energy(exact(problem, 0));
  EXPECT_LT(measured("energy ratio, corrected", energy(backward_euler(problem, 0.1, 2000)) / start), 1);
  EXPECT_GT(measured("energy ratio, printed", energy(backward_euler(problem, 0.1, 2000, -1)) / start), 1e20);
}

TEST(NumericalScheme, StepLimitSeparatesDecayFromBlowUp) {
  for (const double internal_viscosity : {0.0, 0.02}) {
    ReducedProblem problem = manufactured_problem(16);
    problem.settings.drive = ReducedDrive::none;
    problem.rotary_inertia = 2.5e-5;
    problem.drag = 100;
    problem.internal_viscosity = internal_viscosity;
    const double limit = NumericalScheme(problem).step_limit();
    const double start = exact(problem, 0).elastic_energy;
    const int steps = internal_viscosity > 0 ? 1000 : 20000;
    EXPECT_LT(forward_euler(problem, limit * steps, steps).elastic_energy, start);
    EXPECT_GT(forward_euler(problem, 1.15 * limit * steps, steps).elastic_energy, 1e6 * start);
  }
}

TEST(NumericalScheme, GainsEnergyAtAnyStepWithoutDamping) {
  ReducedProblem problem = manufactured_problem(16);
  problem.settings.drive = ReducedDrive::none;
  problem.drag = problem.internal_viscosity = 0;
  EXPECT_EQ(NumericalScheme(problem).step_limit(), 0);
  EXPECT_GT(forward_euler(problem, 10, 10000).elastic_energy, 1e6 * exact(problem, 0).elastic_energy);
}

}  // namespace
}  // namespace metachron::paper
