// Forward Euler with central differences on the full rod.
#include <gmock/gmock.h>

#include "support/error.hpp"
#include "support/trial.hpp"

namespace metachron {
namespace {

/// Every term that the scheme takes.
Problem explicit_rod(RodModel model, int segments, double mass) {
  Problem problem = everything(segments);
  problem.time.stepper = StepperKind::explicit_baseline;
  problem.rod.model = model;
  problem.rod.mass_per_length = mass;
  problem.rod.rotary_inertia = problem.rod.internal_viscosity = 0;
  problem.fluid.drag = {30, 60, 0.1};
  if (model == RodModel::spatial) return problem;
  problem.rod.rest_curvature = {0, 1, 0};
  problem.beat.amplitude[0] = problem.beat.direction = problem.fluid.shear_rate[1] = 0;
  problem.load["body_force"][1] = problem.load["tip_force"][1] = 0;
  problem.load["tip_moment"] = {0, -0.1, 0};
  return problem;
}

TEST(ExplicitPhysics, IsFirstOrderInTime) {
  for (const RodModel model : models) {
    for (const double mass : {0.0, 2.0}) {
      Problem problem = explicit_rod(model, 8, mass);
      const double order = observed_order([&](int refinement) {
        problem.time.step = 1e-4 / refinement;
        return Trial(problem).advance_to(0.3).tip();
      });
      std::printf("order %.3f\n", order);
      EXPECT_NEAR(order, 1, 0.05);
    }
  }
}

TEST(ExplicitPhysics, ApproachesTheSweepAtSecondOrderWithStepsOfItsOwn) {
  for (const RodModel model : models) {
    for (const double mass : {0.0, 2.0}) {
      const auto difference = [&](int segments) {
        Problem problem = explicit_rod(model, segments, mass);
        problem.time.tolerance = 1e-4;
        const RodSample rod = Trial(problem).advance_to(0.3).rod();
        problem.time.stepper = StepperKind::semi_analytic;
        problem.time.step = 1e-4;
        const RodSample sweep = Trial(problem).advance_to(0.3).rod();
        EXPECT_NEAR(rod.power, sweep.power, 0.05 * sweep.power);
        return distance(rod.position, sweep.position);
      };
      const double coarse = difference(16), fine = difference(32);
      std::printf("difference %.2e, order %.3f\n", fine, std::log2(coarse / fine));
      EXPECT_LT(fine, 1e-3);
      EXPECT_NEAR(std::log2(coarse / fine), 2, 0.2);
    }
  }
}

TEST(ExplicitPhysics, ItsOwnStepHoldsATiltedClampAndAHardPull) {
  Problem tilted = planar_beat(RodModel::spatial, 16).problem, pulled = unit_rod(RodModel::planar, 8);
  tilted.beat.type = BeatType::fulford_blake;
  tilted.rod.start = RodStart::preferred;
  pulled.load["tip_force"] = {30, 0, 3000};
  for (Problem problem : {tilted, pulled}) {
    const Triple tip = Trial(problem).advance_to(1).tip();
    problem.time.stepper = StepperKind::explicit_baseline;
    EXPECT_LT(distance(Trial(problem).advance_to(1).tip(), tip), 1e-2);
  }
}

TEST(Explicit, TooLongAStepNamesARodAndTheCure) {
  Problem problem = explicit_rod(RodModel::spatial, 16, 0);
  problem.carpet.count = {2, 1};
  problem.time.step = 2e-4;
  Trial trial(problem, MPI_COMM_WORLD);
  EXPECT_THAT([&] { trial.advance_to(1); },
              testing::ThrowsMessage<SharedError>(testing::ContainsRegex("rod 0 failed.*Shorten time.step")));
}

}  // namespace
}  // namespace metachron
