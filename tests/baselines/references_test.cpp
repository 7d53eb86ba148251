// The implicit baseline against published values and other solvers.
#include <gtest/gtest.h>

#include <cmath>

#include "support/trial.hpp"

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
      loaded.problem.load.tip_force = {force, 0, 0};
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

struct Swing {
  double growth;  ///< the peak in the last third of the time over that in the second
  double angular_frequency;
};

/// Follows the tip's velocity after a slight push.
Swing swing(Problem problem, double duration) {
  problem.time.stepper = StepperKind::implicit_baseline;
  problem.load.tip_force = {1e-9, 0, 0};
  Trial trial(problem);
  const int samples = static_cast<int>(std::lround(duration / problem.time.step.value()));
  std::array<double, 3> peak{};
  std::vector<double> crossings;
  double last = 0;
  for (int i = 0; i < samples; ++i) {
    const double time = duration * (i + 1) / samples;
    const RodSample rod = trial.advance_to(time).rod();
    const double signal = problem.rod.mass_per_length > 0 ? rod.position.back()[0] : rod.velocity.back()[0];
    peak[3 * i / samples] = std::max(peak[3 * i / samples], std::abs(signal));
    if (3 * i >= samples && signal * last < 0) {
      crossings.push_back(time - duration / samples * signal / (signal - last));
    }
    last = signal;
  }
  const auto half_periods = static_cast<double>(crossings.size()) - 1;
  return {peak[2] / peak[1],
          half_periods > 0 ? pi * half_periods / (crossings.back() - crossings.front()) : 0};
}

/// The threshold lies within 0.5% if the rod is calm just below it and flutters just above.
void expect_flutter(Problem problem, double LoadSettings::*load, double threshold, double angular_frequency,
                    double duration, double calm_growth) {
  const auto at = [&](double factor) {
    problem.load.*load = factor * threshold;
    return swing(problem, duration);
  };
  const Swing below = at(0.995), on = at(1.001), above = at(1.005);
  std::printf("growth %.3g, %.3g, %.3g; frequency %.6g\n", below.growth, on.growth, above.growth,
              on.angular_frequency);
  EXPECT_LT(below.growth, calm_growth);
  EXPECT_GT(above.growth, 1.2);
  EXPECT_NEAR(on.angular_frequency, angular_frequency, 0.005 * angular_frequency);
}

TEST(ImplicitPhysicsReferences, BecksColumn) {
  Problem problem = unit_rod(RodModel::planar, 32);
  problem.fluid.model = FluidModel::none;
  problem.rod.mass_per_length = 1;
  problem.time.step = 3e-3;
  expect_flutter(problem, &LoadSettings::follower_force, 20.05095, 11.01556, 18, 1.05);
}

TEST(ImplicitPhysicsReferences, FollowerForcesInAFluid) {
  Problem problem = unit_rod(RodModel::planar, 48);
  problem.time.step = 3e-4;
  expect_flutter(problem, &LoadSettings::follower_force, 37.695, 191.26, 0.9, 1);
  expect_flutter(problem, &LoadSettings::follower_density, 76.10, 196.6, 0.9, 1);
}

}  // namespace
}  // namespace metachron
