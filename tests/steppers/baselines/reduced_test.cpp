// The three steppers on the reduced model, against the manufactured solution.
#include <gtest/gtest.h>

#include "paper/carpet_steppers.hpp"
#include "paper/whirl.hpp"
#include "support/trial.hpp"

namespace metachron {
namespace {

constexpr std::array steppers{StepperKind::semi_analytic, StepperKind::explicit_baseline,
                              StepperKind::implicit_baseline};

/// A stiffness at which the explicit stepper can take the same steps as the others.
constexpr double soft = 0.08;

Problem whirling(StepperKind stepper, int segments, double mass = 1.3) {
  Problem problem = unit_rod(RodModel::reduced, segments);
  problem.rod.length = 1.2;
  problem.rod.bending_stiffness = 0.8;
  problem.rod.mass_per_length = mass;
  problem.rod.rotary_inertia = mass / 100;
  problem.fluid.drag = {6, 12, 0};
  problem.beat.frequency = 1.1;
  problem.reduced.period = 0.9;
  problem.reduced.a = {0.4, 0.01, -0.005, 0, 0.008};
  problem.reduced.c = {0.3, 0.05, 0.1};
  problem.reduced.drive = ReducedDrive::manufactured;
  problem.time.stepper = stepper;
  return problem;
}

std::vector<Triple> manufactured(const Problem& problem, double clock) {
  const paper::ReducedProblem reduced = reduced_problem(problem);
  paper::RodSample rod;
  paper::Whirl(reduced).sample(paper::target_motion(reduced, clock).tempo, rod);
  return rod.position;
}

TEST(ReducedPhysics, EachStepperHasItsOrderInTime) {
  for (const StepperKind stepper : steppers) {
    for (const double mass : {1.3, 0.0}) {
      Problem problem = whirling(stepper, 8, mass);
      problem.rod.bending_stiffness = soft;
      const double order = observed_order([&](int refinement) {
        problem.time.step = 1e-3 / refinement;
        return Trial(problem).advance_to(0.4).tip();
      });
      std::printf("order %.3f\n", order);
      EXPECT_NEAR(order, stepper == StepperKind::implicit_baseline ? 2 : 1, 0.1);
    }
  }
}

/// Steps shrink with the grid, so that the error in time falls at least as fast as that in space.
TEST(ReducedPhysics, EachStepperReachesTheManufacturedSolutionAtSecondOrder) {
  for (const StepperKind stepper : steppers) {
    const auto error = [&](int segments) {
      Problem problem = whirling(stepper, segments);
      problem.rod.bending_stiffness = soft;
      problem.time.step =
          stepper == StepperKind::implicit_baseline ? 0.08 / segments : 0.0128 / (segments * segments);
      return distance(Trial(problem).advance_to(0.4).rod().position, manufactured(problem, 0.4));
    };
    const double coarse = error(16), fine = error(32);
    std::printf("error %.2e, order %.3f\n", fine, std::log2(coarse / fine));
    EXPECT_LT(fine, 1e-3);
    EXPECT_NEAR(std::log2(coarse / fine), 2, 0.15);
  }
}

TEST(ReducedPhysics, EachStepperMeetsTheToleranceByItself) {
  for (const StepperKind stepper : steppers) {
    for (const auto& [drive, mass] : {std::pair{ReducedDrive::manufactured, 1.3},
                                      {ReducedDrive::manufactured, 0},
                                      {ReducedDrive::steady, 1.3},
                                      {ReducedDrive::none, 13}}) {
      Problem problem = whirling(stepper, 8, mass);
      problem.reduced.drive = drive;
      problem.reduced.initial_tempo = 0.4;
      // Then accuracy limits the explicit stepper, and not stability.
      if (stepper == StepperKind::explicit_baseline) problem.rod.bending_stiffness = soft;
      Trial chosen(problem);
      problem.time.step = stepper == StepperKind::implicit_baseline ? 1e-3 : 2e-5;
      Trial fine(problem);
      double error = 0;
      for (const double time : {0.3, 0.7, 1.5, 2.0}) {
        error = std::max(
            error, distance(chosen.advance_to(time).rod().position, fine.advance_to(time).rod().position));
      }
      const double share = error / (problem.time.tolerance * problem.rod.length);
      std::printf("%.2f of the tolerance in %ld steps\n", share, chosen.stepper().progress().steps);
      EXPECT_LT(share, 3);
      EXPECT_GT(share, 0.03) << "steps are wasted";
    }
  }
}

TEST(ReducedPhysics, TheImplicitStepperFollowsTheClosedFormUnderEveryDrive) {
  for (const ReducedDrive drive : {ReducedDrive::steady, ReducedDrive::none}) {
    for (const double tempo : {1.0, 0.4}) {
      Problem problem = whirling(StepperKind::semi_analytic, 48);
      problem.reduced.drive = drive;
      problem.reduced.initial_tempo = tempo;
      problem.time.tolerance = 1e-4;
      const RodSample rod = Trial(problem).advance_to(0.5).rod();
      problem.time.stepper = StepperKind::implicit_baseline;
      EXPECT_LT(distance(Trial(problem).advance_to(0.5).rod().position, rod.position), 1e-3);
    }
  }
}

TEST(Reduced, RodsStandOnTheirRootsWithTheirPhasesAndDirection) {
  for (const StepperKind stepper : steppers) {
    Problem problem = whirling(stepper, 16);
    problem.carpet.count = {1, 2};
    problem.beat.phase_lag = {0, -0.3};
    problem.beat.direction = 90;
    Trial trial(problem, MPI_COMM_WORLD);
    trial.advance_to(0.2);
    for (Index local = 0; local < trial.carpet().local_rods(); ++local) {
      const auto row = static_cast<double>(trial.carpet().numbers()[local]);
      std::vector<Triple> expected = manufactured(problem, 0.2 + 0.3 * row / 1.1);
      for (Triple& point : expected) point = {-point[1], 0.5 * row + point[0], point[2]};
      const RodSample rod = trial.rod(local);
      EXPECT_LT(distance(rod.position, expected), 5e-3);
      const double speed = 0.99 * (1 + 0.3 * std::cos(rod.phase));
      EXPECT_NEAR(rod.power, 12 * 1.2 * speed * speed, 0.02 * rod.power);
    }
  }
}

}  // namespace
}  // namespace metachron
