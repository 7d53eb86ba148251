// The phase that feels the load.
#include <gtest/gtest.h>

#include <cmath>

#include "support/trial.hpp"

namespace metachron {
namespace {

/// A stiff rod with the small curvature a cos φ moves at a φ̇ sin φ · s²/2, and so puts the friction
/// Γ sin²φ on its phase, with Γ = ζ a² / 20. The period grows by the factor 1 + Γ / 2γ.
TEST(PhysicsMotor, SlowsDownByTheLoadsMeanFriction) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 64);
    problem.rod.bending_stiffness = problem.rod.twist_stiffness = 1e6;
    problem.rod.start = RodStart::preferred;
    problem.beat.type = BeatType::wave;
    problem.beat.amplitude = {0, 0.02};
    problem.beat.wavelength = 1e12;
    problem.beat.motor_friction = 0.02 * 0.02 / 20;
    problem.time.step = 1e-3;
    EXPECT_NEAR(std::remainder(Trial(problem).advance_to(3).rod().phase, two_pi), 0, 3e-3);
  }
}

TEST(PhysicsMotor, ConvergesAtSecondOrder) {
  Problem problem = everything(12);
  problem.beat.motor_friction = 0.3;
  const double order = observed_order([&](int refinement) {
    problem.time.step = 1e-3 / refinement;
    return Trial(problem).advance_to(1).tip();
  });
  EXPECT_NEAR(order, 2, 0.1);
}

TEST(PhysicsMotor, ErrorControlHoldsInACarpetsFlow) {
  Problem problem = spatial_beat(12).problem;
  problem.rod.start = RodStart::preferred;
  problem.rod.radius = 0.02;
  problem.carpet.count = {2, 2};
  problem.beat.phase_lag = {0.3, 0.1};
  problem.fluid = {};
  problem.fluid.model = FluidModel::stokes;
  problem.fluid.viscosity = 3;
  for (const std::optional<double> friction : {std::optional<double>(), std::optional(1.0)}) {
    problem.beat.motor_friction = friction;
    Problem fine = problem;
    fine.time.step = 2e-4;
    fine.fluid.tolerance = 1e-6;
    const RodSample expected = Trial(fine).advance_to(2).rod(3);
    for (const double tolerance : {1e-2, 1e-3, 1e-4}) {
      problem.time.tolerance = tolerance;
      const double error = distance(Trial(problem).advance_to(2).rod(3).position, expected.position);
      std::printf("error %.2f of the tolerance\n", error / tolerance);
      EXPECT_LT(error, 3 * tolerance);
    }
  }
}

}  // namespace
}  // namespace metachron
