// Statics take few, long steps under every load.
#include <gtest/gtest.h>

#include <cmath>

#include "support/trial.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// Under a constant moment M the tangent turns about M at the rate |M| / EI.
Triple helix_tip(const Triple& moment) {
  using namespace triples;
  const double turn = std::sqrt(dot(moment, moment));
  const Triple axis = (1 / turn) * moment, along = axis[2] * axis;
  return along + (std::sin(turn) / turn) * (Triple{0, 0, 1} - along) +
         ((1 - std::cos(turn)) / turn) * Triple{axis[1], -axis[0], 0};
}

/// The tip after forty steps of this length, or with chosen steps if it is zero. The rod must be at rest.
Triple tip_at_rest(Problem problem, double step, Index most_steps) {
  if (step > 0) problem.time.step = step;
  const double end = std::max(40 * step, 40.0);
  Trial trial(problem);
  const Triple before = trial.advance_to(0.75 * end).tip(), tip = trial.advance_to(end).tip();
  std::printf("step %g: %ld steps\n", step, trial.stepper().progress().steps);
  EXPECT_LT(trial.stepper().progress().steps, most_steps) << step;
  EXPECT_LT(distance(before, tip), 1e-7) << step;
  return tip;
}

TEST(PhysicsLongSteps, AnObliqueMomentRestsOnItsHelix) {
  const std::pair<Triple, double> cases[]{{{0, 2, 1}, 1e-3}, {{0, 5, 3}, 6e-3}, {{-2.5, 1, -2}, 2.5e-3}};
  for (const auto& [moment, bound] : cases) {
    Problem problem = unit_rod(RodModel::spatial, 32);
    problem.load["tip_moment"] = moment;
    for (const double step : {0.0, 1.0, 1e3})
      EXPECT_LT(reported(distance(tip_at_rest(problem, step, step > 0 ? 200 : 2000), helix_tip(moment))),
                bound);
  }
}

TEST(PhysicsLongSteps, AlsoWithMassOrAmongOtherRods) {
  Problem heavy = unit_rod(RodModel::spatial, 32);
  heavy.load["tip_moment"] = {0, 2, 1};
  Problem coupled = heavy;
  heavy.rod.mass_per_length = 0.02;
  heavy.rod.rotary_inertia = 1e-5;
  coupled.carpet.count = {2, 1};
  coupled.fluid.model = FluidModel::stokes;
  coupled.fluid.drag.reset();
  coupled.fluid.viscosity = 0.4;
  for (const Problem& problem : {heavy, coupled})
    EXPECT_LT(reported(distance(tip_at_rest(problem, 1, problem.rod.mass_per_length > 0 ? 1500 : 150),
                                helix_tip({0, 2, 1}))),
              1e-3);
}

/// The shapes have no closed form, so the implicit baseline follows each rod there.
TEST(PhysicsLongSteps, VeryStrongShearAndMixedLoadsRestWhereTheBaselineDoes) {
  std::vector<Problem> problems(4, unit_rod(RodModel::spatial, 32));
  problems[0].rod.model = RodModel::planar;
  problems[0].fluid.shear_rate = {1e6, 0};
  problems[1].fluid.shear_rate = {6e3, -8e3};
  problems[1].rod.taper = 0.6;
  problems[2].load.values = {
      {"body_force", {20, 0, 0}}, {"tip_moment", {1, 0, 1}}, {"follower_force", {-30}}};
  problems[3].load.values = {
      {"tip_force", {4, 0, -2}}, {"tip_moment", {1, 1, -2}}, {"follower_density", {10}}};
  for (const Problem& problem : problems) {
    Problem baseline = problem;
    baseline.time.stepper = StepperKind::implicit_baseline;
    // The two differ at second order in where a follower force at a bent tip points.
    const double bound = problem.load.get("follower_force")[0] != 0 ? 1.5e-3 : 2e-11;
    const Triple expected = Trial(baseline).advance_to(20).tip();
    for (const double step : {0.0, 0.5, 1e3})
      EXPECT_LT(reported(distance(tip_at_rest(problem, step, step > 0 ? 200 : 1500), expected)), bound);
  }
}

/// The straight column is at rest too, and Newton's method alone would stay near it.
TEST(PhysicsLongSteps, AColumnStillBuckles) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 32);
    problem.load["tip_force"] = {0, 0, -5};
    problem.rod.flaw = 1e-3;
    for (const double step : {0.0, 1.0, 1e3}) {
      problem.time.step = step > 0 ? std::optional(step) : std::nullopt;
      const Triple tip = Trial(problem).advance_to(std::max(100 * step, 20.0)).tip();
      // Euler's elastica, by elliptic integrals.
      EXPECT_LT(reported(std::hypot(std::hypot(tip[0], tip[1]) - 0.795217, tip[2] - 0.059784)), 1.5e-3)
          << step;
    }
  }
}

/// Far beyond buckling the rod hangs down from a boundary layer, 2 √(EI / P) to the side to which it was
/// pushed.
TEST(PhysicsLongSteps, AColumnFallsToTheSideOfASlightPush) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 64);
    problem.load["tip_force"] = {0.01, 0, -100};
    EXPECT_LT(reported(tip_at_rest(problem, 1, 400)[0] - 0.2), 1e-3);
  }
}

}  // namespace
}  // namespace metachron
