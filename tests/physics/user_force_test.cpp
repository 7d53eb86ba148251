// Clients' forces, against the loads and the drag that a deck gives.
#include <gmock/gmock.h>

#include <random>

#include "support/trial.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// The force on each segment from its own position and velocity.
Problem with_force(Problem problem, const std::function<Triple(double, const Triple&, const Triple&)>& law) {
  problem.forces.push_back({[law](double time, auto position, auto velocity, auto force) {
    for (std::size_t i = 0; i < force.size(); ++i) force[i] = law(time, position[i], velocity[i]);
  }});
  return problem;
}

double gap_at(double time, const Problem& a, const Problem& b) {
  Trial first(a), second(b);
  const Index last = first.carpet().local_rods() - 1;
  return reported(
      distance(first.advance_to(time).rod(last).position, second.advance_to(time).rod(last).position));
}

std::string failure_of(const Problem& problem) {
  try {
    Trial(problem).advance_to(1);
  } catch (const SharedError& error) {
    return error.what();
  }
  return "";
}

TEST(PhysicsOfUserForces, AConstantOneIsABodyForce) {
  Problem loaded = everything(16);
  loaded.time.step = 0.01;
  Problem plain = loaded;
  const Triple weight = std::exchange(plain.load["body_force"], {});
  EXPECT_LT(gap_at(1, loaded, with_force(plain, [&](double, auto&, auto&) { return weight; })), 1e-13);
}

TEST(PhysicsOfUserForces, ItActsThroughAStokesFlow) {
  Problem plain = planar_beat(RodModel::spatial, 12).problem;
  plain.carpet.count = {3, 2};
  plain.fluid = {};
  plain.fluid.model = FluidModel::stokes;
  plain.fluid.viscosity = 10;
  // A looser solve would magnify the difference in how the two forces are rounded.
  plain.fluid.tolerance = 1e-10;
  plain.time.step = 0.02;
  Problem loaded = plain;
  const Triple weight = loaded.load["body_force"] = {3, 5, 0};
  EXPECT_LT(gap_at(0.5, loaded, with_force(plain, [&](double, auto&, auto&) { return weight; })), 1e-13);
}

/// Taken explicitly, a drag that is stronger than the fluid's would be unstable at any step.
TEST(PhysicsOfUserForces, AStrongDragTakesTheStepsOfTheFluids) {
  for (const RodModel model : models) {
    Problem thick = planar_beat(model, 32).problem;
    thick.fluid.drag = {100, 100, 0.05};
    thick.beat.direction = 25;
    Problem thin = thick;
    thin.fluid.drag = {0.1, 0.1, 0.05};
    thin = with_force(thin, [](double, auto&, auto& velocity) { return -99.9 * velocity; });
    EXPECT_LT(gap_at(1, thick, thin), 3e-4);
    thin.time.step = thick.time.step = 0.01;
    EXPECT_LT(gap_at(1, thick, thin), 3e-4);
    EXPECT_EQ(Trial(thin).advance_to(1).stepper().progress().steps, 100);
  }
}

TEST(PhysicsOfUserForces, AForceByHeightIsAShear) {
  Problem plain = unit_rod(RodModel::spatial, 32);
  plain.fluid.drag = {1, 1, 1e-6};
  Problem sheared = plain;
  sheared.fluid.shear_rate = {12, -16};
  const auto drag = [](double, const Triple& position, auto&) { return position[2] * Triple{12, -16, 0}; };
  EXPECT_LT(gap_at(0.1, sheared, with_force(plain, drag)), 1e-4);
}

TEST(PhysicsOfUserForces, TheOrderInTimeIsTwo) {
  const auto law = [](double time, const Triple& position, const Triple& velocity) {
    return Triple{20 * std::sin(9 * time), 10 * time * position[2], 0} -
           30 * Triple{position[0], position[1], 0} - dot(velocity, velocity) * velocity;
  };
  const double order = observed_order([&](int refinement) {
    Problem problem = with_force(unit_rod(RodModel::spatial, 12), law);
    problem.time.step = 0.01 / refinement;
    return Trial(problem).advance_to(0.5).tip();
  });
  EXPECT_LT(reported(order - 2), 0.3);
}

/// Two rods that a stiff spring joins at the tips share a load on one: each yields by F L³ / (6 EI).
TEST(PhysicsOfUserForces, AStiffSpringBetweenRodsSharesALoad) {
  constexpr int segments = 32;
  constexpr double load = 1e-3, stiffness = 1e5;
  Problem problem = unit_rod(RodModel::planar, segments);
  problem.carpet.count = {2, 1};
  problem.time.step = 0.1;
  problem.forces.push_back({[](double, auto position, auto, auto force) {
    const double tension = stiffness * (position.back()[0] - position[segments - 1][0] - 0.5);
    force[segments - 1][0] = segments * tension;
    force.back()[0] = segments * (load - tension);
  }});
  Trial trial(problem);
  const double arm = 1 - 0.5 / segments;
  EXPECT_LT(reported(trial.advance_to(3).tip()[0] / (load * arm * arm * (3 - arm) / 12) - 1), 1.5e-3);
  EXPECT_EQ(trial.stepper().progress().steps, 30);
}

TEST(PhysicsOfUserForces, ChosenStepsResolveItsTimeScale) {
  const auto pulse = [](double time, auto&, auto&) {
    return Triple{std::abs(time - 0.9) < 1e-3 ? 1.0 : 0, 0, 0};
  };
  Problem problem = with_force(unit_rod(RodModel::planar, 16), pulse);
  problem.forces[0].time_scale = 2e-3;
  // The first mode: its tip is 2, and its mean 0.783.
  EXPECT_LT(reported(Trial(problem).advance_to(1).tip()[0] / (2e-3 * 2 * 0.78299 * std::exp(-1.23624)) - 1),
            0.015);
}

TEST(PhysicsOfUserForces, AStiffBarrierHoldsARod) {
  const auto barrier = [](double, const Triple& position, auto&) {
    return Triple{5 - 1e7 * std::max(position[0] - 0.1, 0.0), 0, 0};
  };
  Trial trial(with_force(unit_rod(RodModel::planar, 16), barrier));
  const RodSample rod = trial.advance_to(1).rod();
  EXPECT_LT(reported((rod.position[15][0] + rod.position[16][0]) / 2 - 0.1), 8e-6);
  EXPECT_LT(trial.stepper().progress().steps, 400);
}

TEST(PhysicsOfUserForces, BadOnesAreNamed) {
  using testing::HasSubstr;
  const Problem rod = unit_rod(RodModel::planar, 8);
  const auto late = [](double time, const Triple& position, auto&) {
    return Triple{time > 0.5 && position[2] > 0.9 ? NAN : 0, 0, 0};
  };
  EXPECT_THAT(failure_of(with_force(rod, late)), HasSubstr("not finite on segment 7 of rod 0"));
  Problem baseline = with_force(rod, late);
  baseline.time.stepper = StepperKind::implicit_baseline;
  EXPECT_THAT(failure_of(baseline), HasSubstr("the baselines take no added force"));

  std::mt19937 random(1);
  const auto noise = [&](double, auto&, auto&) { return Triple{std::normal_distribution()(random), 0, 0}; };
  EXPECT_THAT(failure_of(with_force(rod, noise)), HasSubstr("draw any noise outside"));
  const auto jump = [](double, const Triple& position, auto&) {
    return Triple{position[0] < 0.1 ? 5.0 : -100, 0, 0};
  };
  EXPECT_THAT(failure_of(with_force(rod, jump)), HasSubstr("smooth any jump"));

  Problem sideways = with_force(rod, [](double, auto&, auto&) { return Triple{1, 1, 0}; });
  int warnings = 0;
  sideways.forces[0].warn = [&](const std::string&) { ++warnings; };
  EXPECT_EQ(Trial(sideways).advance_to(0.1).tip()[1], 0);
  EXPECT_EQ(warnings, 1);
}

TEST(UserForces, RanksAgreeEvenIfOneHasNoRod) {
  Problem problem = with_force(spatial_beat(8).problem, [](double time, auto& position, auto& velocity) {
    return Triple{time * position[0], 0, 0} - 500 * velocity;
  });
  problem.carpet.count = {2, 1};
  Trial alone(problem), shared(problem, MPI_COMM_WORLD);
  alone.advance_to(0.3);
  shared.advance_to(0.3);
  EXPECT_EQ(alone.stepper().progress().steps, shared.stepper().progress().steps);
  for (Index local = 0; local < shared.carpet().local_rods(); ++local)
    EXPECT_LT(
        reported(distance(shared.rod(local).position, alone.rod(shared.carpet().numbers()[local]).position)),
        1e-12);
}

}  // namespace
}  // namespace metachron
