// The implicit baseline: its Jacobian, orders, units, ranks, records and failures.
#include <gmock/gmock.h>

#include <random>

#include "steppers/baselines/implicit_stepper.hpp"
#include "steppers/baselines/rod_dae.hpp"
#include "support/error.hpp"
#include "support/trial.hpp"

namespace metachron {
namespace {

Problem implicit(Problem problem, std::optional<double> step = {}) {
  problem.time.stepper = StepperKind::implicit_baseline;
  problem.time.step = step;
  return problem;
}

Problem everything_in_a_plane(int segments) {
  Problem problem = everything(segments);
  problem.rod.model = RodModel::planar;
  problem.rod.rest_curvature = {0, 1, 0};
  problem.beat.amplitude[0] = problem.beat.direction = problem.fluid.shear_rate[1] = 0;
  problem.load["body_force"][1] = problem.load["tip_force"][1] = 0;
  problem.load["tip_moment"] = {0, -0.1, 0};
  return problem;
}

TEST(ImplicitPhysics, TheJacobianIsThatOfTheResidual) {
  for (Problem problem : {everything(4), everything_in_a_plane(4)}) {
    problem.beat.frequency = 1.7;
    baseline::RodDae dae(problem);
    dae.ambient().assign(4, {0.3, 0, -0.2});
    const baseline::Dae::Shape shape = dae.shape();
    const Root root{.direction = problem.beat.direction, .phase = 0.2, .frequency = 1.7};
    const baseline::RodAt rod{0, root, 0.3};
    std::vector<double> x(shape.size()), rate(x), band(shape.size() * shape.width());
    dae.start(root, x);
    std::mt19937 random(1);
    std::uniform_real_distribution<double> noise(-0.3, 0.3);
    for (int i = 0; i < shape.size(); ++i) {
      x[i] += noise(random);
      rate[i] = noise(random);
    }
    constexpr double shift = 7, h = 1e-6;
    dae.jacobian(rod, x, rate, shift, band);
    for (int column = 0; column < shape.size(); ++column) {
      const auto residual = [&](double change) {
        std::vector<double> moved = x, moved_rate = rate, f(x.size());
        moved[column] += change;
        moved_rate[column] += shift * change;
        dae.residual(rod, moved, moved_rate, f);
        return f;
      };
      const std::vector<double> above = residual(h), below = residual(-h);
      for (int row = 0; row < shape.size(); ++row) {
        const int place = column - (row / shape.block_size - 1) * shape.block_size;
        const double exact = place >= 0 && place < shape.width() ? band[row * shape.width() + place] : 0;
        ASSERT_NEAR(exact, (above[row] - below[row]) / (2 * h), 1e-7 * (1 + std::abs(exact)))
            << row << ", " << column;
      }
    }
  }
}

TEST(ImplicitPhysics, IsSecondOrderInTimeAndSpace) {
  const double in_time = observed_order(
      [](int refinement) { return Trial(implicit(everything(8), 2e-3 / refinement)).advance_to(0.5).tip(); });
  const double in_space = observed_order([](int refinement) {
    return Trial(implicit(everything(16 * refinement), 5e-3)).advance_to(0.5).tip();
  });
  std::printf("order %.3f in time, %.3f in space\n", in_time, in_space);
  EXPECT_NEAR(in_time, 2, 0.15);
  EXPECT_NEAR(in_space, 2, 0.15);
}

TEST(ImplicitPhysics, AgreesWithTheSweepInEveryTermAndField) {
  Problem tilted = planar_beat(RodModel::spatial, 32).problem;
  tilted.beat.type = BeatType::fulford_blake;
  tilted.rod.start = RodStart::preferred;
  for (Problem problem : {everything(32), everything_in_a_plane(32), tilted}) {
    problem.time.step = 5e-4;
    const RodSample sweep = Trial(problem).advance_to(0.4).rod();
    const RodSample rod = Trial(implicit(problem, 5e-4)).advance_to(0.4).rod();
    std::printf("difference %.2e\n", distance(rod.position, sweep.position));
    EXPECT_LT(distance(rod.position, sweep.position), 1e-4);
    EXPECT_LT(distance(rod.velocity, sweep.velocity), 5e-3);
    EXPECT_LT(distance(rod.curvature, sweep.curvature), 1e-2);
    EXPECT_LT(distance(rod.force, sweep.force), 1e-2);
    EXPECT_NEAR(rod.power, sweep.power, 1e-2 * std::abs(sweep.power));
    EXPECT_NEAR(rod.elastic_energy, sweep.elastic_energy, 1e-2 * sweep.elastic_energy);
    EXPECT_NEAR(rod.kinetic_energy, sweep.kinetic_energy, 1e-2 * sweep.kinetic_energy);
  }
}

TEST(ImplicitPhysics, KeepsTheTimeErrorNearTheTolerance) {
  for (const ReferenceCase& reference :
       {falling_rod(RodModel::planar, 16), planar_beat(RodModel::planar, 16), spatial_beat(16)}) {
    for (const double tolerance : {1e-2, 1e-3, 1e-4}) {
      Problem problem = implicit(reference.problem), fine = reference.problem;
      problem.time.tolerance = tolerance;
      fine.time.step = 5e-5;
      Trial trial(problem), converged(fine);
      double error = 0;
      for (const auto& [time, tip] : reference.tips) {
        error = std::max(error, distance(trial.advance_to(time).rod().position,
                                         converged.advance_to(time).rod().position));
      }
      std::printf("tolerance %g: error %.2f of it in %ld steps\n", tolerance, error / tolerance,
                  trial.stepper().progress().steps);
      EXPECT_LT(error, 3 * tolerance);
      EXPECT_GT(error, tolerance / 30) << "steps are wasted";
    }
  }
}

TEST(ImplicitPhysics, TakesTheSameStepsInAnyUnits) {
  const auto tip = [](double length, double time, double force) {
    Problem problem = implicit(spatial_beat(8).problem);
    problem.rod.length = length;
    problem.rod.bending_stiffness = force * length * length;
    problem.rod.twist_stiffness = 0.7 * problem.rod.bending_stiffness;
    problem.rod.mass_per_length = 3 * force * time * time / (length * length);
    problem.rod.rest_curvature = {0, 1 / length, 0};
    const double drag = force * time / (length * length);
    problem.fluid.drag = {50 * drag, 100 * drag, 0.05 * force * time};
    problem.beat.amplitude = {3 / length, 4 / length};
    problem.beat.wavelength = 1.5 * length;
    problem.beat.frequency = 1 / time;
    const Triple end = Trial(problem).advance_to(time / 2).tip();
    return Triple{end[0] / length, end[1] / length, end[2] / length};
  };
  EXPECT_LT(distance(tip(1, 1, 1), tip(1e-9, 1e-25, 1e-15)), 1e-8);
  EXPECT_LT(distance(tip(1, 1, 1), tip(1e7, 1e25, 1e12)), 1e-8);
}

TEST(ImplicitPhysics, TwistThatNothingResistsJumpsAtOnce) {
  Problem problem = spatial_beat(16).problem;
  problem.fluid.drag = {50, 100, 0};
  problem.rod.rest_curvature = {0, 1, 2};
  const Triple tip = Trial(implicit(problem)).advance_to(0.5).tip();
  problem.time.step = 1e-4;
  EXPECT_LT(distance(tip, Trial(problem).advance_to(0.5).tip()), 3e-3);
}

/// Surrounds each segment with a shear flow by way of the ambient velocity.
class AmbientShear : public baseline::RodDae {
 public:
  AmbientShear(const Problem& problem, const Carpet& carpet) : RodDae(problem), carpet_(carpet) {}
  bool couples_rods() const override { return true; }
  void prepare(double /*time*/, std::span<const double> x, std::span<const double> /*rate*/) override {
    std::vector<baseline::SegmentMotion> segments(shape().blocks);
    motion(carpet_.root(0), x, segments);
    ambient().clear();
    for (const auto& segment : segments) {
      ambient().push_back({0.8 * segment.midpoint[2], -0.5 * segment.midpoint[2], 0});
    }
  }

 private:
  const Carpet& carpet_;
};

TEST(ImplicitPhysics, AnAmbientFlowActsLikeTheSameShear) {
  Problem problem = implicit(everything(32), 1e-2);
  problem.fluid.drag = {3, 6, 0};
  const RodSample sheared = Trial(problem).advance_to(0.5).rod();
  problem.fluid.shear_rate = {};
  Trial still(problem);
  baseline::ImplicitStepper stepper(std::make_unique<AmbientShear>(problem, still.carpet()), problem.time,
                                    still.carpet());
  while (stepper.advance(0.5).earliest < 0.5) {
  }
  RodSample rod(32);
  stepper.sample(0, rod);
  EXPECT_LT(distance(rod.position, sheared.position), 2e-4);
  EXPECT_LT(distance(rod.force, sheared.force), 2e-4);
  EXPECT_GT(distance(still.advance_to(0.5).rod().position, sheared.position), 2e-2);
}

/// Two rods, so that the third rank has none.
Problem pair_of_rods(std::optional<double> step) {
  Problem problem = implicit(everything(6), step);
  problem.carpet.count = {2, 1};
  problem.beat.phase_lag = {0.3, 0};
  return problem;
}

TEST(Implicit, RanksDoNotChangeTheResult) {
  Trial shared(pair_of_rods({}), MPI_COMM_WORLD), alone(pair_of_rods({}));
  EXPECT_EQ(shared.advance_to(0.1).stepper().progress().latest, 0.1);
  alone.advance_to(0.1);
  for (Index local = 0; local < shared.carpet().local_rods(); ++local) {
    EXPECT_LT(distance(shared.rod(local).position, alone.rod(shared.carpet().numbers()[local]).position),
              1e-10);
  }
}

TEST(Implicit, RecordsResumeOnOtherRanks) {
  for (const std::optional<double> step : {std::optional<double>{}, std::optional(0.02)}) {
    Trial unbroken(pair_of_rods(step)), resumed(pair_of_rods(step), MPI_COMM_WORLD);
    std::vector<double> record(unbroken.advance_to(0.1).stepper().record_size());
    for (Index local = 0; local < resumed.carpet().local_rods(); ++local) {
      unbroken.stepper().save(resumed.carpet().numbers()[local], record);
      resumed.stepper().load(local, record);
    }
    EXPECT_EQ(resumed.stepper().progress().earliest, 0.1);
    EXPECT_EQ(resumed.advance_to(0.2).stepper().progress().steps,
              unbroken.advance_to(0.2).stepper().progress().steps);
    for (Index local = 0; local < resumed.carpet().local_rods(); ++local) {
      EXPECT_LT(
          distance(resumed.rod(local).position, unbroken.rod(resumed.carpet().numbers()[local]).position),
          1e-10);
    }
  }
}

/// dx/dt = −x, except that one rod's Jacobian is zero at its first tries.
class SingularAtFirst : public baseline::Dae {
 public:
  explicit SingularAtFirst(int tries) : tries_(tries) {}
  std::string name() const override { return "decay"; }
  Shape shape() const override { return {2, 1, 0, 2}; }
  Pace pace(double /*tolerance*/, double /*frequency*/) const override { return {1, 1e-6}; }
  double weight(int /*unknown*/) const override { return 1; }
  void start(const Root& /*root*/, std::span<double> x) const override { x[0] = x[1] = 1; }
  void residual(const baseline::RodAt& /*rod*/, std::span<const double> x, std::span<const double> rate,
                std::span<double> f) const override {
    for (int i = 0; i < 2; ++i) f[i] = rate[i] + x[i];
  }
  void jacobian(const baseline::RodAt& rod, std::span<const double> /*x*/, std::span<const double> /*rate*/,
                double shift, std::span<double> band) const override {
    if (rod.root.x == 0 || tries_-- <= 0) band[0] = band[3] = shift + 1;
  }
  bool is_sound(std::span<const double> x) const override { return std::isfinite(x[0]); }
  void sample(const baseline::RodAt& /*rod*/, std::span<const double> x, RodSample& sample) const override {
    sample.power = x[0];
  }

 private:
  mutable int tries_;
};

TEST(Implicit, ASingularMatrixOnOneRankCutsTheStepOrStopsAll) {
  const Problem problem = pair_of_rods(0.01);
  const Carpet carpet(Ranks(MPI_COMM_WORLD), problem.carpet, problem.beat);
  baseline::ImplicitStepper recovers(std::make_unique<SingularAtFirst>(2), problem.time, carpet);
  EXPECT_GT(recovers.advance(0.1).steps, 10);
  RodSample sample(1);
  for (Index local = 0; local < carpet.local_rods(); ++local) {
    recovers.sample(local, sample);
    EXPECT_NEAR(sample.power, std::exp(-0.1), 1e-5);
  }
  baseline::ImplicitStepper fails(std::make_unique<SingularAtFirst>(1000), problem.time, carpet);
  EXPECT_THROW(fails.advance(0.1), SharedError);
}

TEST(Implicit, AnAbsurdLoadNamesARodAndATime) {
  Problem problem = pair_of_rods({});
  problem.load["tip_force"] = {1e200, 0, 0};
  Trial trial(problem, MPI_COMM_WORLD);
  EXPECT_THAT([&] { trial.advance_to(1); },
              testing::ThrowsMessage<SharedError>(testing::HasSubstr("failed in the step from t = 0")));
}

}  // namespace
}  // namespace metachron
