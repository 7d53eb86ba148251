// The implicit baseline against published values and other solvers.
#include <gtest/gtest.h>

#include <cmath>

#include "support/flutter.hpp"

namespace metachron {
namespace {

double implicit_error(ReferenceCase reference, double step) {
  reference.problem.time.stepper = StepperKind::implicit_baseline;
  reference.problem.time.step = step;
  const double error = reference.error();
  std::printf("error %.2e\n", error);
  return error;
}

TEST(ImplicitPhysicsReferences, MattiassonsElastica) {
  constexpr std::array<Triple, 4> rows{
      {{1, 0.30172, 0.05643}, {2, 0.49346, 0.16064}, {5, 0.71379, 0.38763}, {10, 0.81061, 0.55500}}};
  for (const RodModel model : models) {
    for (const auto& [force, deflection, shortening] : rows) {
      ReferenceCase loaded{unit_rod(model, 128), {{3, {deflection, 0, 1 - shortening}}}};
      loaded.problem.load["tip_force"] = {force, 0, 0};
      EXPECT_LT(implicit_error(loaded, 0.1), 2e-4) << force;
    }
  }
}

TEST(ImplicitPhysicsReferences, FallingRod) {
  EXPECT_LT(implicit_error(falling_rod(RodModel::planar, 96), 4e-4), 1.5e-3);
}

TEST(ImplicitPhysicsReferences, PlanarAndSpatialBeats) {
  EXPECT_LT(implicit_error(planar_beat(RodModel::planar, 128), 2e-3), 2e-4);
  EXPECT_LT(implicit_error(spatial_beat(256), 2e-3), 2e-4);
}

TEST(ImplicitPhysicsReferences, BecksColumn) {
  Problem problem = unit_rod(RodModel::planar, 32);
  problem.fluid.model = FluidModel::none;
  problem.rod.mass_per_length = 1;
  problem.time.stepper = StepperKind::implicit_baseline;
  problem.time.step = 3e-3;
  expect_flutter(problem, "follower_force", 20.05095, 11.01556, 18, 1.05);
}

TEST(ImplicitPhysicsReferences, FollowerForcesInAFluid) {
  Problem problem = unit_rod(RodModel::planar, 48);
  problem.time.stepper = StepperKind::implicit_baseline;
  problem.time.step = 3e-4;
  expect_flutter(problem, "follower_force", 37.695, 191.26, 0.9, 1);
  expect_flutter(problem, "follower_density", 76.10, 196.6, 0.9, 1);
}

}  // namespace
}  // namespace metachron
