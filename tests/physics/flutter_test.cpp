// The loads at which follower forces make a straight rod oscillate.
#include <gtest/gtest.h>

#include <cmath>

#include "support/flutter.hpp"

namespace metachron {
namespace {

class PhysicsFlutter : public testing::TestWithParam<RodModel> {};

TEST_P(PhysicsFlutter, BecksColumn) {
  Problem problem = unit_rod(GetParam(), 64);
  problem.fluid.model = FluidModel::none;
  problem.rod.mass_per_length = 1;
  problem.time.step = 2.5e-4;
  // Undamped, a stable rod keeps its amplitude.
  expect_flutter(problem, "follower_force", 20.05095, 11.01556, 18, 1.05);
}

TEST_P(PhysicsFlutter, FollowerForceAtTheTipInAFluid) {
  Problem problem = unit_rod(GetParam(), 96);
  problem.time.step = 2e-5;
  expect_flutter(problem, "follower_force", 37.695, 191.26, 0.9, 1);
}

TEST_P(PhysicsFlutter, DistributedFollowerForceInAFluid) {
  Problem problem = unit_rod(GetParam(), 96);
  problem.time.step = 2e-5;
  expect_flutter(problem, "follower_density", 76.10, 196.6, 0.9, 1);
}

INSTANTIATE_TEST_SUITE_P(Models, PhysicsFlutter, testing::Values(RodModel::planar, RodModel::spatial));

TEST(PhysicsFlutterInSpace, SetsInAsAWhirlWithoutAGivenStep) {
  Problem problem = unit_rod(RodModel::spatial, 32);
  problem.load["follower_force"] = {42};
  problem.rod.rest_curvature = {1e-3, 0, 0};
  problem.load["tip_force"] = {1e-3, 0, 0};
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
