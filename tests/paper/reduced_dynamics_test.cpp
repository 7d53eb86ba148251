#include "paper/reduced_dynamics.hpp"

#include "paper/fixtures.hpp"

namespace metachron::paper {
namespace {

Tempo simulate(const ReducedDynamics& dynamics, double end, Index steps, double phase = 0) {
  const Tempo start = dynamics.initial_state(phase);
  Pair state{start.y, start.w};
  EXPECT_TRUE(dynamics.advance(state, {&phase, 1}, 0, end / steps, steps));
  return {state[0], state[1]};
}

double error(const ReducedProblem& problem, Tempo state, double clock) {
  const Tempo exact = target_motion(problem, clock).tempo;
  return std::hypot((state.y - exact.y) / problem.period(), (state.w - exact.w) / problem.mean_tempo());
}

ReducedProblem without_mass(ReducedProblem problem) {
  problem.mass_per_length = problem.rotary_inertia = 0;
  return problem;
}

TEST(ReducedDynamics, IsFirstOrderInTime) {
  for (const ReducedProblem& problem : {manufactured_problem(128), without_mass(manufactured_problem(128))}) {
    const ReducedDynamics dynamics(problem);
    const auto error_with = [&](int steps) {
      return error(problem, simulate(dynamics, 0.7, steps, 0.2), problem.clock(0.7, 0.2));
    };
    EXPECT_NEAR(measured("order in time", std::log2(error_with(50) / error_with(100))), 1, 0.05);
  }
}

TEST(ReducedDynamics, IsSecondOrderInSpace) {
  const auto error_with = [](int segments) {
    const ReducedProblem problem = manufactured_problem(segments);
    const ReducedDynamics dynamics(problem);
    // Richardson's extrapolation removes the error in time.
    const Tempo coarse = simulate(dynamics, 0.7, 5000);
    const Tempo fine = simulate(dynamics, 0.7, 10000);
    return error(problem, {2 * fine.y - coarse.y, 2 * fine.w - coarse.w}, 0.7);
  };
  EXPECT_NEAR(measured("order in space", std::log2(error_with(32) / error_with(64))), 2, 0.05);
}

TEST(ReducedDynamics, JacobianMatchesDifferences) {
  for (const auto drive : {ReducedDrive::steady, ReducedDrive::manufactured, ReducedDrive::none}) {
    ReducedProblem problem = manufactured_problem(8);
    problem.settings.drive = drive;
    const ReducedDynamics dynamics(problem);
    const auto jacobian = dynamics.jacobian(0.4, {-1.23, 1.7});
    for (int row = 0; row < 2; ++row) {
      const auto in_y = [&](double y) { return dynamics.rate(0.4, {y, 1.7})[row]; };
      const auto in_w = [&](double w) { return dynamics.rate(0.4, {-1.23, w})[row]; };
      EXPECT_NEAR(jacobian[row][0], difference(in_y, -1.23, 1e-4), 1e-7);
      EXPECT_NEAR(jacobian[row][1], difference(in_w, 1.7, 1e-4), 1e-7);
    }
  }
}

TEST(ReducedDynamics, CoastingRodLosesOnlyWhatItDissipates) {
  ReducedProblem problem = manufactured_problem(8);
  problem.settings.drive = ReducedDrive::none;
  const ReducedDynamics dynamics(problem);
  const Tempo state{0.31, 0.8};
  const Pair rate = dynamics.rate(0, state);
  RodSample sample;
  const auto energy = [&](double t) {
    dynamics.sample({state.y + t * rate[0], state.w + t * rate[1]}, sample);
    return sample.kinetic_energy + sample.elastic_energy;
  };
  const double power = difference(energy, 0, 1e-4);
  dynamics.sample(state, sample);
  EXPECT_NEAR(power / sample.dissipation, -1, 1e-9);
}

TEST(ReducedDynamics, SteadyDriveBringsRodsFromRestToTheFrequency) {
  ReducedProblem damped = manufactured_problem(8);
  damped.settings = {};
  damped.settings.initial_tempo = 0;
  ReducedProblem undamped = damped;
  undamped.drag = undamped.internal_viscosity = 0;
  for (const ReducedProblem& problem : {damped, undamped, without_mass(damped)}) {
    const ReducedDynamics dynamics(problem);
    const double beat = 1 / problem.frequency;
    const std::vector<double> phases{0, -0.3};
    std::vector<double> states;
    for (const double phase : phases) {
      const Tempo start = dynamics.initial_state(phase);
      EXPECT_NEAR(start.w, dynamics.massless() ? problem.mean_tempo() : 0, 1e-14);
      states.insert(states.end(), {start.y, start.w});
    }
    RodSample before, after;
    ASSERT_TRUE(dynamics.advance(states, phases, 0, beat / 50, 500));
    dynamics.sample({states[2], states[3]}, before);
    ASSERT_TRUE(dynamics.advance(states, phases, 10 * beat, beat / 50, 50));
    dynamics.sample({states[2], states[3]}, after);
    EXPECT_LT(distance(before.position, after.position), 1e-9);
    EXPECT_NEAR(states[1], problem.mean_tempo(), 1e-9);
    EXPECT_NEAR((states[2] - states[0]) / problem.period(), -0.3, 0.01);
  }
}

TEST(ReducedDynamics, GivesTheSameMotionInOtherUnits) {
  constexpr double length = 1e-6, time = 1e3, force = 1e-12;
  const ReducedProblem problem = manufactured_problem(8);
  ReducedProblem scaled = problem;
  scaled.settings.period = problem.period() * length;
  scaled.length *= length;
  scaled.bending_stiffness *= force * length * length;
  scaled.mass_per_length *= force * time * time / (length * length);
  scaled.rotary_inertia *= force * time * time;
  scaled.internal_viscosity *= force * length * length * time;
  scaled.drag *= force * time / (length * length);
  scaled.frequency /= time;
  EXPECT_NEAR(simulate(ReducedDynamics(scaled), time, 100).y / length,
              simulate(ReducedDynamics(problem), 1, 100).y, 1e-11);
}

TEST(ReducedDynamics, StepLimitSeparatesDecayFromBlowUp) {
  ReducedProblem problem = manufactured_problem(16);
  problem.settings = {};
  problem.settings.initial_tempo = 0.9;
  problem.rotary_inertia = 1e-4;
  const ReducedDynamics dynamics(problem);
  const double limit = dynamics.step_limit();
  EXPECT_NEAR(simulate(dynamics, 0.95 * limit * 500, 500).w, problem.mean_tempo(), 1e-9);
  const Tempo start = dynamics.initial_state(0);
  Pair state{start.y, start.w};
  EXPECT_FALSE(dynamics.advance(state, std::array{0.0}, 0, 1.1 * limit, 10000));
}

}  // namespace
}  // namespace metachron::paper
