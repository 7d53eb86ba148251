// Loads that use all that a load can see and give, in a sweep that is built for them alone.
#include <gtest/gtest.h>

#include <Eigen/Core>
#include <unsupported/Eigen/MatrixFunctions>

#include "steppers/catch_up.hpp"
#include "steppers/semi_analytic.hpp"
#include "support/simd_targets.hpp"
#include "support/trial.hpp"
// Highway reads the targets when it is first included.
#include "rod/simd/kernel-inl.hpp"
#include "rod/simd/load_set-inl.hpp"

namespace metachron::HWY_NAMESPACE {
namespace {

/// A unit magnetic moment per length along d1.
struct Magnet : Load {
  static constexpr std::array keys{LoadKey{"field", LoadKey::vector}};

  static LoadScale scale(std::span<const Triple> value) { return {.tip_moment = value[0]}; }

  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    terms.add_torque(cross(segment.normal, value.vector(0)));
    terms.add_turning_stiffness(max(dot(segment.normal, value.vector(0)), 0));
  }
};

/// Springs that hold each point above an anchor, and a pull on the tip.
struct Foundation : Load {
  static constexpr std::array keys{LoadKey{"stiffness", LoadKey::number}, LoadKey{"anchor", LoadKey::vector},
                                   LoadKey{"pull", LoadKey::vector}};

  static LoadScale scale(std::span<const Triple> value) { return {.tip_force = value[2]}; }

  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    auto anchor = value.vector(1);
    anchor.z = segment.arclength;
    terms.add_force((anchor - segment.position) * value.number(0));
    terms.add_stiffness(isotropic(value.number(0)));
  }
  static HWY_INLINE void at_tip(const auto& value, const auto& /*tip*/, const auto& terms) {
    terms.add_force(value.vector(2));
  }
};

/// A smooth blow on the tip, with this impulse, around t = 1.
struct Blow : Load {
  static constexpr std::array keys{LoadKey{"impulse", LoadKey::vector}};
  static constexpr double half_time = 5e-4;

  static LoadScale scale(std::span<const Triple> /*value*/) { return {.time = 2 * half_time}; }

  static HWY_INLINE void at_tip(const auto& value, const auto& tip, const auto& terms) {
    const auto offset = (tip.time - 1) * (1 / half_time), bell = max(1 - offset * offset, 0);
    terms.add_force(value.vector(0) * (bell * bell * (15 / (16 * half_time))));
  }
};

/// A Maxwell fluid's force per length σ, with τ dσ/dt + σ = −η v.
struct Maxwell : Load {
  static constexpr std::array keys{LoadKey{"polymer_drag", LoadKey::number},
                                   LoadKey{"relaxation", LoadKey::number}};
  static constexpr int state_size = 3;

  static LoadScale scale(std::span<const Triple> /*value*/) { return {}; }

  static HWY_INLINE auto remembered(const auto& value, const auto& segment) {
    return decltype(segment.position){segment.history(0), segment.history(1), segment.history(2)} *
           (value.number(1) / (value.number(1) + segment.beta));
  }
  static HWY_INLINE auto drag(const auto& value, const auto& segment) {
    return value.number(0) * segment.beta / (value.number(1) + segment.beta);
  }
  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    terms.add_force(remembered(value, segment));
    terms.add_drag(isotropic(drag(value, segment)));
  }
  static HWY_INLINE void commit(const auto& value, const auto& segment, const auto& state) {
    const auto stress = remembered(value, segment) - segment.velocity * drag(value, segment);
    state.set(0, stress.x);
    state.set(1, stress.y);
    state.set(2, stress.z);
  }
};

using TestLoads = LoadList<Magnet, Foundation, Blow, Maxwell>;
using OneLane = Lanes<hn::CappedTag<double, 1>, 1>;

/// Looks at the last rod.
struct LoadedRods {
  explicit LoadedRods(const Problem& problem)
      : segments(problem.rod.segments),
        carpet(Ranks(MPI_COMM_SELF), problem.carpet, problem.beat),
        stepper(problem, carpet, chain_of(problem, load_set_of(TestLoads{}, problem.load)),
                problem.rod.model == RodModel::planar ? kernel_of<Planar<OneLane>, TestLoads>("planar")
                                                      : kernel_of<Spatial<OneLane>, TestLoads>("spatial"),
                SemiAnalyticStepper::Clocks::own) {}

  Triple tip_at(double time) {
    catch_up(stepper, time);
    RodSample rod(segments);
    stepper.sample(carpet.local_rods() - 1, rod);
    return rod.position.back();
  }

  int segments;
  Carpet carpet;
  SemiAnalyticStepper stepper;
};

/// Of a cantilever's modes, in EI / (ζ L⁴). Each is ±2 at the tip, for a mean square of one.
constexpr std::array mode_rates{12.3624, 485.519, 3806.55, 14617.3, 39943.8};

TEST(PhysicsOfLoads, ATorqueOnTheFrameGivesTheMagneticElasticaInLongSteps) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 32);
    problem.beat.direction = 90;
    problem.load["field"] = {0, 0, -10};
    problem.time.step = 1;
    LoadedRods rods(problem);
    // By elliptic integrals.
    EXPECT_LT(reported(distance(rods.tip_at(20), {0, 0.810609, 0.445004})), 1e-3);
    EXPECT_LT(rods.stepper.progress().steps, 100);
  }
}

TEST(PhysicsOfLoads, AStiffFoundationNeedsNoShortSteps) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 128);
    problem.carpet.count = {2, 2};
    problem.beat.direction = 90;
    problem.time.step = 1;
    // Hetényi: the end of a long beam yields by 2 P λ / k, where 4 EI λ⁴ = k.
    const double decay = 10, stiffness = 4 * std::pow(decay, 4), pull = 1e-3;
    problem.load.values = {{"stiffness", {stiffness}}, {"anchor", {0.5, 0.5, 0}}, {"pull", {0, pull, 0}}};
    const Triple tip = LoadedRods(problem).tip_at(10);
    EXPECT_LT(reported((tip[1] - 0.5) / (2 * pull * decay / stiffness) - 1), 2e-3);
  }
}

TEST(PhysicsOfLoads, ChosenStepsDoNotMissAShortBlow) {
  Problem problem = unit_rod(RodModel::planar, 32);
  const double impulse = 1e-4, later = 0.1;
  problem.load["impulse"] = {impulse, 0, 0};
  const double expected = 4 * impulse * std::exp(-mode_rates[0] * later);
  EXPECT_LT(reported(LoadedRods(problem).tip_at(1 + later)[0] / expected - 1), 5e-3);
}

Problem rod_in_maxwell_fluid(RodModel model, double step) {
  Problem problem = unit_rod(model, 32);
  problem.time.step = step;
  problem.load.values = {{"polymer_drag", {5}}, {"relaxation", {0.1}}, {"pull", {1e-4, 0, 0}}};
  return problem;
}

TEST(PhysicsOfLoads, AStateIsIntegratedAtSecondOrder) {
  const double time = 0.2, pull = 1e-4, drag = 5, relaxation = 0.1;
  // Each mode's share of the tip's way to its rest, and its stress.
  double expected = pull / 3;
  for (const double rate : mode_rates) {
    Eigen::Matrix2d system;
    system << -rate, 1, drag * rate / relaxation, -(1 + drag) / relaxation;
    expected -= 4 * pull / rate * Eigen::Matrix2d((system * time).exp())(0, 0);
  }
  for (const RodModel model : models) {
    const auto tip = [&](int refinement) {
      return LoadedRods(rod_in_maxwell_fluid(model, 4e-3 / refinement)).tip_at(time);
    };
    EXPECT_LT(reported(tip(4)[0] / expected - 1), 6e-4);
    EXPECT_LT(reported(observed_order(tip) - 2), 0.012);
  }
}

TEST(PhysicsOfLoads, AStateGoesOnByItsName) {
  const Problem problem = rod_in_maxwell_fluid(RodModel::spatial, 0.01);
  LoadedRods first(problem), second(problem);
  first.tip_at(0.1);
  ASSERT_EQ(first.stepper.term_states().size(), 2);
  EXPECT_EQ(first.stepper.term_states()[0].name, "totals");
  EXPECT_EQ(first.stepper.term_states()[1].name, "polymer_drag");
  copy_rods(first.carpet, first.stepper, second.stepper);
  EXPECT_EQ(first.tip_at(0.2), second.tip_at(0.2));
}

TEST(PhysicsOfLoads, TheBaselinesRefuseALoadThatTheyLack) {
  Problem problem = rod_in_maxwell_fluid(RodModel::spatial, 0.01);
  for (const StepperKind kind : {StepperKind::implicit_baseline, StepperKind::explicit_baseline}) {
    problem.time.stepper = kind;
    try {
      const Trial trial(problem);
      ADD_FAILURE();
    } catch (const Error& error) {
      EXPECT_TRUE(std::string(error.what()).starts_with("the baselines do not have load.polymer_drag."));
    }
  }
}

}  // namespace
}  // namespace metachron::HWY_NAMESPACE
