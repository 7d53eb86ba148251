// Moving rods, against other solvers and closed forms.
#include <gtest/gtest.h>

#include <cmath>

#include "support/trial.hpp"

namespace metachron {
namespace {

double error_with_step(ReferenceCase reference, double step) {
  reference.problem.time.step = step;
  return reported(reference.error());
}

TEST(PhysicsDynamics, FallingRodMatchesElastica) {
  for (const RodModel model : models) EXPECT_LT(error_with_step(falling_rod(model, 128), 1e-4), 3.5e-4);
}

TEST(PhysicsDynamics, PlanarBeatMatchesTheSpectralSolver) {
  for (const RodModel model : models) EXPECT_LT(error_with_step(planar_beat(model, 128), 1e-3), 5e-5);
}

TEST(PhysicsDynamics, SpatialBeatMatchesTheSpectralSolver) {
  EXPECT_LT(error_with_step(spatial_beat(256), 1e-3), 1e-4);
}

/// With nothing else to resist, each joint creeps to its preferred curvature as 1 − exp(−EI t / η).
TEST(PhysicsDynamics, InternalViscosityGivesExponentialCreep) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 8);
    problem.fluid.model = FluidModel::none;
    problem.rod.internal_viscosity = 0.5;
    problem.rod.rest_curvature = {0, 1, 0};
    problem.time.step = 1e-3;
    const std::vector<Triple> expected(8, {0, 1 - std::exp(-2), 0});
    EXPECT_LT(reported(distance(Trial(problem).advance_to(1).rod().curvature, expected)), 1.3e-7);
  }
}

TEST(PhysicsDynamics, AFreeRodInSpaceKeepsItsEnergy) {
  Problem problem = unit_rod(RodModel::spatial, 16);
  problem.fluid.model = FluidModel::none;
  problem.rod.mass_per_length = 1;
  problem.rod.rotary_inertia = 0.01;
  problem.rod.rest_curvature = {1, 1.5, 2};
  problem.time.step = 2e-5;
  Trial trial(problem);
  const double energy = trial.rod().elastic_energy;
  const RodSample later = trial.advance_to(0.5).rod();
  EXPECT_GT(later.kinetic_energy, 0.2 * energy);
  EXPECT_LT(reported((later.elastic_energy + later.kinetic_energy) / energy - 1), 1.5e-6);
}

TEST(PhysicsDynamics, PowerIsTheEnergyThatARelaxingRodLoses) {
  Problem problem = unit_rod(RodModel::spatial, 16);
  problem.fluid.drag = {5, 10, 0.3};
  problem.rod.rest_curvature = {1, 1.5, 2};
  problem.time.step = 1e-4;
  Trial trial(problem);
  const double before = trial.advance_to(0.199).rod().elastic_energy;
  const double power = trial.advance_to(0.2).rod().power;
  const double after = trial.advance_to(0.201).rod().elastic_energy;
  EXPECT_LT(reported((before - after) / 0.002 / power - 1), 3e-5);
}

TEST(PhysicsDynamics, AHundredCoarseBeatsStayBounded) {
  for (const double sperm_number : {0.1, 0.3, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0}) {
    Problem airway = unit_rod(RodModel::spatial, 32);
    airway.beat.type = BeatType::fulford_blake;
    for (Problem problem : {planar_beat(RodModel::planar, 32).problem, spatial_beat(32).problem, airway}) {
      const double drag = std::pow(sperm_number, 4) / two_pi;
      problem.fluid.drag = {drag / 2, drag, 5e-4 * drag};
      problem.time.step = 0.05;
      Trial coarse(problem);
      problem.time.step = 0.0125;
      Trial fine(problem);
      // A chain's positions are bounded whatever happens, so look at its curvature, against finer steps.
      double sharpest = 0, expected = 0;
      const std::vector<Triple> straight(32);
      for (int frame = 1; frame <= 400; ++frame) {
        sharpest = std::max(sharpest, distance(coarse.advance_to(frame / 4.0).rod().curvature, straight));
        expected = std::max(expected, distance(fine.advance_to(frame / 4.0).rod().curvature, straight));
      }
      std::printf("Sp %g: curvature %.3g, against %.3g; tip off by %.3f\n", sperm_number, sharpest, expected,
                  distance(coarse.tip(), fine.tip()));
      EXPECT_LT(sharpest, 1.3 * expected) << sperm_number;
    }
  }
}

}  // namespace
}  // namespace metachron
