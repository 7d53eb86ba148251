// Rods that have come to rest, against published and closed-form shapes.
#include <gtest/gtest.h>

#include <cmath>

#include "support/trial.hpp"

namespace metachron {
namespace {

Triple settled_tip(const Problem& problem) {
  return Trial(problem).advance_to(20).tip();
}

/// Mattiasson (1981): a cantilever under a transverse tip force.
struct Elastica {
  double force, deflection, shortening;
};
constexpr std::array<Elastica, 4> mattiasson{
    {{1, 0.30172, 0.05643}, {2, 0.49346, 0.16064}, {5, 0.71379, 0.38763}, {10, 0.81061, 0.55500}}};

TEST(PhysicsStatics, TipForceGivesMattiassonsElastica) {
  for (const RodModel model : models) {
    for (const auto& [force, deflection, shortening] : mattiasson) {
      Problem problem = unit_rod(model, 128);
      problem.load["tip_force"] = {force, 0, 0};
      const double error = distance(settled_tip(problem), {deflection, 0, 1 - shortening});
      std::printf("P = %g: error %.2e\n", force, error);
      EXPECT_LT(error, 2.8e-5) << force;
    }
  }
}

TEST(PhysicsStatics, ASpatialRodBendsAlikeInEveryDirection) {
  Problem problem = unit_rod(RodModel::spatial, 128);
  problem.load["tip_force"] = {-3, 4, 0};
  problem.beat.direction = 17;
  EXPECT_LT(reported(distance(settled_tip(problem), {-0.6 * 0.71379, 0.8 * 0.71379, 1 - 0.38763})), 4.5e-5);
}

TEST(PhysicsStatics, TensionDoesNotLimitTheStep) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 128);
    problem.load["tip_force"] = {10, 0, 0};
    for (const double step : {0.2, 10.0}) {
      problem.time.step = step;
      EXPECT_LT(reported(distance(Trial(problem).advance_to(100 * step).tip(), {0.81061, 0, 1 - 0.55500})),
                5e-5)
          << step;
    }
  }
}

/// Far beyond EI / L² the rod turns within a boundary layer, and its tip rises to √(2 EI / P).
TEST(PhysicsStatics, ASuddenPullLeavesNoLoop) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 128);
    problem.load["tip_force"] = {100, 0, 0};
    problem.time.step = 0.2;
    EXPECT_LT(reported(distance(settled_tip(problem), {1 - (2 - std::sqrt(2)) / 10, 0, std::sqrt(2) / 10})),
              1.9e-4);
  }
}

TEST(PhysicsStatics, TipMomentBendsTheRodIntoAnArc) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 128);
    problem.load["tip_moment"] = {0, 2, 0};
    EXPECT_LT(reported(distance(settled_tip(problem), {(1 - std::cos(2)) / 2, 0, std::sin(2) / 2})), 6e-5);
  }
}

/// Under a constant moment M the tangent turns about M at the rate |M| / EI, whatever the twist stiffness.
TEST(PhysicsStatics, ObliqueTipMomentGivesAHelix) {
  Problem problem = unit_rod(RodModel::spatial, 128);
  problem.load["tip_moment"] = {0, 0.8, 0.6};
  const double across = 0.8, along = 0.6;
  const Triple tip{across * (1 - std::cos(1)), across * along * (1 - std::sin(1)),
                   along * along + across * across * std::sin(1)};
  EXPECT_LT(reported(distance(settled_tip(problem), tip)), 1e-5);
}

/// With EI = (1 − s/2)⁴ a small tip force P deflects the tip by P ∫ (1 − s)² / EI ds = 2P/3.
TEST(PhysicsStatics, TaperSoftensTheTip) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 128);
    problem.rod.taper = 0.5;
    problem.load["tip_force"] = {1e-3, 0, 0};
    EXPECT_LT(reported(settled_tip(problem)[0] - 2e-3 / 3), 8e-8);
  }
}

/// With EI = 2 − s the integral is ln 2 − 1/2.
TEST(PhysicsStatics, StiffnessProfileIsLinearBetweenItsValues) {
  Problem problem = unit_rod(RodModel::planar, 128);
  problem.rod.stiffness_profile = {2, 1.5, 1};
  problem.load["tip_force"] = {1e-3, 0, 0};
  EXPECT_LT(reported(settled_tip(problem)[0] - 1e-3 * (std::log(2) - 0.5)), 1.8e-8);
}

/// A weak shear loads the rod with ζ γ s, which deflects the tip by 11 ζ γ / 120.
TEST(PhysicsStatics, ShearBendsTheRodDownstream) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 128);
    problem.beat.direction = 90;
    problem.fluid.shear_rate = {0, 1e-2};
    Trial trial(problem);
    EXPECT_LT(reported(trial.advance_to(20).tip()[1] - 11e-2 / 120), 1e-7);
    double force = 0;
    for (const Triple& f : trial.rod().force) force += f[1];
    EXPECT_LT(reported(force + 0.5e-2), 1.4e-8) << "the rod holds the fluid back";
  }
}

}  // namespace
}  // namespace metachron
