// The loads at which follower forces make a straight rod oscillate.
#include <gtest/gtest.h>

#include <cmath>

#include "support/trial.hpp"

namespace metachron {
namespace {

struct Oscillation {
  double growth;  ///< the late amplitude over the early one
  double angular_frequency;
};

/// Follows the tip after a slight push, and ignores the first third of the time.
Oscillation observe(Problem problem, double duration) {
  problem.load.tip_force = {1e-9, 0, 0};
  Trial trial(problem);
  constexpr int samples = 1500;
  std::array<double, 3> peak{};
  std::vector<double> turning_times;
  double last = 0;
  for (int i = 0; i < samples; ++i) {
    const double time = duration * (i + 1) / samples;
    const double x = trial.advance_to(time).tip()[0];
    const double speed = trial.rod().velocity.back()[0];
    peak[3 * i / samples] =
        std::max(peak[3 * i / samples], std::abs(problem.rod.mass_per_length > 0 ? x : speed));
    const double signal = problem.rod.mass_per_length > 0 ? x : speed;
    if (3 * i >= samples && signal * last < 0) {
      turning_times.push_back(time - duration / samples * signal / (signal - last));
    }
    last = signal;
  }
  const auto half_periods = static_cast<double>(turning_times.size()) - 1;
  return {peak[2] / peak[1],
          half_periods > 0 ? pi * half_periods / (turning_times.back() - turning_times.front()) : 0};
}

/// The threshold lies within 0.5% if the rod is calm just below it and flutters just above.
void expect_threshold(Problem problem, double LoadSettings::*load, double threshold, double angular_frequency,
                      double duration, double calm_growth) {
  const auto at = [&](double factor) {
    problem.load.*load = factor * threshold;
    return observe(problem, duration);
  };
  const Oscillation below = at(0.995), on = at(1.001), above = at(1.005);
  std::printf("growth %.3g, %.3g, %.3g; frequency %.6g\n", below.growth, on.growth, above.growth,
              on.angular_frequency);
  EXPECT_LT(below.growth, calm_growth);
  EXPECT_GT(above.growth, 1.2);
  EXPECT_NEAR(on.angular_frequency, angular_frequency, 0.005 * angular_frequency);
}

class PhysicsFlutter : public testing::TestWithParam<RodModel> {};

TEST_P(PhysicsFlutter, BecksColumn) {
  Problem problem = unit_rod(GetParam(), 64);
  problem.fluid.model = FluidModel::none;
  problem.rod.mass_per_length = 1;
  problem.time.step = 2.5e-4;
  // Undamped, a stable rod keeps its amplitude.
  expect_threshold(problem, &LoadSettings::follower_force, 20.05095, 11.01556, 18, 1.05);
}

TEST_P(PhysicsFlutter, FollowerForceAtTheTipInAFluid) {
  Problem problem = unit_rod(GetParam(), 96);
  problem.time.step = 2e-5;
  expect_threshold(problem, &LoadSettings::follower_force, 37.695, 191.26, 0.9, 1);
}

TEST_P(PhysicsFlutter, DistributedFollowerForceInAFluid) {
  Problem problem = unit_rod(GetParam(), 96);
  problem.time.step = 2e-5;
  expect_threshold(problem, &LoadSettings::follower_density, 76.10, 196.6, 0.9, 1);
}

INSTANTIATE_TEST_SUITE_P(Models, PhysicsFlutter, testing::Values(RodModel::planar, RodModel::spatial));

TEST(PhysicsFlutterInSpace, SetsInAsAWhirlWithoutAGivenStep) {
  Problem problem = unit_rod(RodModel::spatial, 32);
  problem.load.follower_force = 42;
  problem.rod.rest_curvature = {1e-3, 0, 0};
  problem.load.tip_force = {1e-3, 0, 0};
  Trial trial(problem);
  double least = 1, most = 0;
  for (int i = 0; i < 40; ++i) {
    const Triple tip = trial.advance_to(4 + 1e-3 * i).tip();
    least = std::min(least, std::hypot(tip[0], tip[1]));
    most = std::max(most, std::hypot(tip[0], tip[1]));
  }
  EXPECT_GT(least, 0.05);
  EXPECT_LT(most / least, 1.05) << "the tip runs on a circle";
}

}  // namespace
}  // namespace metachron
