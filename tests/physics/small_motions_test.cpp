// Error control for twist, and for motions that are far smaller than the rod.
#include <gtest/gtest.h>

#include <cmath>

#include "support/trial.hpp"

namespace metachron {
namespace {

Problem in_a_vacuum(RodModel model, int segments) {
  Problem problem = unit_rod(model, segments);
  problem.fluid.model = FluidModel::none;
  problem.rod.mass_per_length = 1;
  return problem;
}

double twist_of_tip(const RodSample& rod) {
  const double segments = std::ssize(rod.curvature);
  double angle = 0;
  for (int j = 0; j < segments; ++j)
    angle += 4 * std::atan(rod.curvature[j][2] * (j == 0 ? 0.5 : 1) / segments / 4);
  return angle;
}

/// A sudden torque M sends a wave to and fro at the speed √(GJ / 2ρI), and the tip swings between 0 and
/// 2 M L / GJ. The chain's exact answer is a sum over its modes, sin((j + ½) k) for k = (n + ½) π / N.
double twist_of_chain(const Problem& problem, double time) {
  const int segments = problem.rod.segments;
  const double speed = std::sqrt(problem.rod.twist_stiffness / (2 * problem.rod.rotary_inertia));
  double angle = 0;
  for (int n = 0; n < segments; ++n) {
    const double half = (n + 0.5) * pi / segments / 2, wavenumber = 2 * segments * std::sin(half);
    angle += 2 * std::pow(std::cos(half) / wavenumber, 2) * (1 - std::cos(speed * wavenumber * time));
  }
  return angle * problem.load.get("tip_moment")[2] / problem.rod.twist_stiffness;
}

TEST(PhysicsSmallMotions, TwistWavesKeepToTheTolerance) {
  for (const auto& [torque, mass] : {Pair{1e-2, 1}, {-1e-6, 0}}) {
    Problem problem = mass > 0 ? in_a_vacuum(RodModel::spatial, 8) : unit_rod(RodModel::spatial, 8);
    problem.fluid.drag = {0.5, 1, 0};
    problem.rod.rotary_inertia = mass > 0 ? 0.5 : 0.2;
    problem.load["tip_moment"] = {0, 0, torque};
    for (const double tolerance : {1e-3, 1e-4}) {
      problem.time.tolerance = tolerance;
      Trial trial(problem);
      double error = 0;
      for (const double time : {1.1, 2.3, 4.0, 7.0})
        error = std::max(
            error, std::abs(twist_of_tip(trial.advance_to(time).rod()) - twist_of_chain(problem, time)));
      EXPECT_LT(reported(error / (2 * torque / problem.rod.twist_stiffness) / tolerance), 2);
    }
  }
}

/// Without inertia the twist diffuses in from the tip.
TEST(PhysicsSmallMotions, CreepingTwistKeepsToTheTolerance) {
  Problem problem = unit_rod(RodModel::spatial, 16);
  problem.fluid.drag = {0.5, 1, 2};
  problem.load["tip_moment"] = {0, 0, 0.7};
  const double twist = twist_of_tip(Trial(problem).advance_to(1).rod());
  problem.time.step = 1e-4;
  EXPECT_LT(reported(twist - twist_of_tip(Trial(problem).advance_to(1).rod())), 5e-5);
}

/// The largest error of the tip over the tip's largest displacement, against short fixed steps.
double relative_error(Problem problem, StepperKind stepper, double end) {
  Problem fine = problem;
  fine.time.step = end / 2e4;
  problem.time.stepper = stepper;
  Trial trial(problem), reference(fine);
  const Triple start = reference.tip();
  double error = 0, motion = 0;
  for (const double share : {0.13, 0.4, 0.71, 1.0}) {
    const Triple tip = reference.advance_to(share * end).tip();
    error = std::max(error, distance(trial.advance_to(share * end).tip(), tip));
    motion = std::max(motion, distance(tip, start));
  }
  return error / motion;
}

TEST(PhysicsSmallMotions, AreFollowedAsCloselyAsLargeOnes) {
  for (const double size : {1e-3, 1e-7}) {
    Problem swinging = in_a_vacuum(RodModel::planar, 8), curved = in_a_vacuum(RodModel::spatial, 8);
    swinging.load["body_force"] = {size, 0, 0};
    Problem hanging = swinging;
    hanging.load["body_force"][2] = 50;
    hanging.rod.taper = 0.5;
    curved.rod.rest_curvature = {0, 2, 0};
    curved.rod.start = RodStart::preferred;
    curved.load["body_force"] = {size, size, 0};
    Problem creeping = unit_rod(RodModel::spatial, 8), beating = planar_beat(RodModel::planar, 8).problem;
    creeping.fluid.drag = {15, 30, 0.01};
    creeping.load["tip_force"] = {0, size, 0};
    beating.rod.start = RodStart::preferred;
    beating.beat.amplitude = {0, size};
    const std::pair<Problem, double> cases[]{
        {swinging, 3e-3}, {hanging, 1e-2}, {curved, 6e-3}, {creeping, 3e-4}, {beating, 1.3e-3}};
    for (const auto& [problem, bound] : cases)
      EXPECT_LT(reported(relative_error(problem, StepperKind::semi_analytic, 3.7)), bound) << size;
    EXPECT_LT(reported(relative_error(swinging, StepperKind::implicit_baseline, 3.7)),
              size > 1e-5 ? 2e-3 : 1e-2)
        << size;
  }
}

/// A slight change of a large load, as at a restart, sets off a small motion about a bent shape.
TEST(PhysicsSmallMotions, AreMeasuredFromWhereTheHistoryWasForgotten) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 8);
    problem.load["tip_force"] = {1, 0, 0};
    Trial loaded(problem);
    std::vector<double> record(loaded.advance_to(10).stepper().record_size());
    loaded.stepper().save(0, record);
    const auto resumed_tip = [&] {
      Trial trial(problem);
      trial.stepper().load(0, record);
      trial.stepper().forget_history();
      return trial.advance_to(10.1).tip();
    };
    problem.load["tip_force"][0] += 1e-5;
    const Triple tip = resumed_tip();
    problem.time.step = 1e-5;
    const Triple expected = resumed_tip();
    EXPECT_LT(reported(distance(tip, expected) / distance(loaded.tip(), expected)), 3e-4);
  }
}

/// The jolt asks for steps that are 1e-14 of the time.
TEST(PhysicsSmallMotions, ASuddenTorqueLateInARunIsFollowed) {
  Problem problem = unit_rod(RodModel::spatial, 32);
  Trial idle(problem);
  std::vector<double> record(idle.advance_to(1e4).stepper().record_size());
  idle.stepper().save(0, record);
  problem.load["tip_moment"] = {0, 0, 0.7};
  problem.time.tolerance = 1e-6;
  Trial trial(problem);
  trial.stepper().load(0, record);
  trial.stepper().forget_history();
  // The last joint lies half a segment short of the tip.
  EXPECT_LT(reported(twist_of_tip(trial.advance_to(2e4).rod()) - 63.0 / 64), 2.5e-4);
}

}  // namespace
}  // namespace metachron
