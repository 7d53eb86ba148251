// Orders of convergence, and the error that a tolerance gives.
#include <gtest/gtest.h>

#include "support/trial.hpp"

namespace metachron {
namespace {

std::vector<Problem> smooth_problems() {
  // A straight start would be a jolt, whose shortest waves hide the order until they are resolved.
  Problem planar = planar_beat(RodModel::planar, 16).problem, spatial = spatial_beat(16).problem;
  planar.rod.start = spatial.rod.start = RodStart::preferred;
  Problem heavy = planar;
  heavy.rod.mass_per_length = 10;
  heavy.rod.rotary_inertia = 0.01;
  heavy.load["follower_force"] = {2};
  return {planar, spatial, heavy, everything(16)};
}

TEST(PhysicsConvergence, IsSecondOrderInSpace) {
  for (Problem problem : smooth_problems()) {
    problem.time.step = 1e-3;
    const double order = observed_order([&](int refinement) {
      problem.rod.segments = 32 * refinement;
      return Trial(problem).advance_to(1).tip();
    });
    std::printf("order %.3f\n", order);
    EXPECT_NEAR(order, 2, 0.06);
  }
}

TEST(PhysicsConvergence, IsSecondOrderInTime) {
  for (Problem problem : smooth_problems()) {
    const double order = observed_order([&](int refinement) {
      problem.time.step = 2.5e-4 / refinement;
      return Trial(problem).advance_to(1).tip();
    });
    std::printf("order %.3f\n", order);
    EXPECT_NEAR(order, 2, 0.02);
  }
}

TEST(PhysicsConvergence, IsSecondOrderWithUnevenSteps) {
  Problem problem = everything(16);
  problem.time.step = 1;
  const double order = observed_order([&](int refinement) {
    Trial trial(problem);
    const int pairs = 400 * refinement;
    for (int i = 0; i < pairs; ++i) trial.advance_to((i + 0.35) / pairs).advance_to((i + 1.0) / pairs);
    return trial.tip();
  });
  EXPECT_LT(reported(order - 2), 0.005);
}

TEST(PhysicsConvergence, IsSecondOrderAfterASuddenLoadIfTheHistoryIsForgotten) {
  for (const StepperKind stepper : {StepperKind::semi_analytic, StepperKind::implicit_baseline}) {
    const double order = observed_order([&](int refinement) {
      Problem problem = unit_rod(RodModel::planar, 8);
      problem.rod.internal_viscosity = 0.05;
      problem.load["body_force"] = {-1, 0, 0};
      problem.time = {.stepper = stepper, .end = 1, .step = 1e-3 / refinement};
      Trial before(problem);
      std::vector<double> record(before.advance_to(0.05).stepper().record_size());
      before.stepper().save(0, record);
      problem.load["body_force"] = {3, 0, 0};
      Trial after(problem);
      after.stepper().load(0, record);
      after.stepper().forget_history();
      return after.advance_to(0.1).tip();
    });
    std::printf("order %.3f\n", order);
    EXPECT_NEAR(order, 2, 0.03);
  }
}

TEST(PhysicsErrorControl, KeepsTheTimeErrorNearTheTolerance) {
  // With each, the most error that it may have, in tolerances.
  std::pair<ReferenceCase, double> cases[]{{falling_rod(RodModel::spatial, 32), 3},
                                           {falling_rod(RodModel::planar, 32), 3},
                                           {planar_beat(RodModel::planar, 32), 0.2},
                                           {spatial_beat(32), 2}};
  for (auto& [reference, bound] : cases) {
    Problem& problem = reference.problem;
    problem.time.step = 2e-5;
    Trial converged(problem);
    std::vector<std::vector<Triple>> shapes;
    shapes.reserve(reference.tips.size());
    for (const auto& [time, tip] : reference.tips)
      shapes.push_back(converged.advance_to(time).rod().position);

    problem.time.step.reset();
    for (const double tolerance : {1e-2, 1e-3, 1e-4}) {
      problem.time.tolerance = tolerance;
      Trial trial(problem);
      double error = 0;
      for (std::size_t i = 0; i < shapes.size(); ++i) {
        error =
            std::max(error, distance(trial.advance_to(reference.tips[i].first).rod().position, shapes[i]));
      }
      std::printf("tolerance %g: error %.2f of it in %ld steps\n", tolerance, error / tolerance,
                  trial.stepper().progress().steps);
      EXPECT_LT(error, bound * tolerance);
      EXPECT_GT(error, tolerance / 30) << "steps are wasted";
    }
  }
}

}  // namespace
}  // namespace metachron
