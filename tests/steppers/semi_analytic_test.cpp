// What must not change a result: ranks, lanes, units, directions and pauses.
#include <gmock/gmock.h>

#include <random>

#include "carpet/partition.hpp"
#include "rod/pack_rod.hpp"
#include "steppers/semi_analytic.hpp"
#include "support/error.hpp"
#include "support/trial.hpp"

namespace metachron {
namespace {

/// A small carpet with random properties; half of them have fixed steps.
Problem random_problem(unsigned seed) {
  std::mt19937 random(seed);
  const auto uniform = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const auto sometimes = [&](double value) { return uniform(0, 1) < 0.5 ? value : 0; };
  Problem problem = everything(static_cast<int>(uniform(3, 24)));
  problem.carpet.count = {static_cast<Index>(uniform(1, 8)), static_cast<Index>(uniform(1, 5))};
  problem.beat.phase_lag = {uniform(-1, 1), uniform(-1, 1)};
  problem.beat.direction = uniform(0, 360);
  problem.rod.mass_per_length = sometimes(uniform(0.1, 2));
  problem.rod.rotary_inertia = sometimes(uniform(0.001, 0.01));
  problem.rod.taper = uniform(0.7, 1.2);
  if (seed % 2 == 0) problem.time.step = 0.01;
  problem.rod.flaw = sometimes(0.01);
  if (seed % 3 == 0) {
    problem.rod.model = RodModel::planar;
    problem.rod.rest_curvature = {0, 1, 0};
    problem.beat.amplitude[0] = 0;
    problem.beat.direction = 0;
    problem.fluid.shear_rate[1] = problem.load["body_force"][1] = problem.load["tip_force"][1] = 0;
    problem.load["tip_moment"] = {0, 0.1, 0};
  }
  return problem;
}

class RandomCarpet : public testing::TestWithParam<unsigned> {
 protected:
  Problem problem = random_problem(GetParam());
};

TEST_P(RandomCarpet, IsTheSameOnAnyNumberOfRanks) {
  Trial split(problem, MPI_COMM_WORLD), whole(problem);
  split.advance_to(0.4);
  whole.advance_to(0.4);
  for (Index local = 0; local < split.carpet().local_rods(); ++local) {
    EXPECT_EQ(split.rod(local).position, whole.rod(split.carpet().numbers()[local]).position);
  }
  EXPECT_EQ(split.stepper().progress().rod_steps, whole.stepper().progress().rod_steps);
}

/// Samples have their tangents normalised, so this looks at those with which the sweep itself works.
TEST_P(RandomCarpet, KeepsEverySegmentsLength) {
  Trial trial(problem);
  std::vector<double> record(trial.advance_to(1).stepper().record_size());
  trial.stepper().save(problem.carpet.rods() - 1, record);

  const Chain chain = chain_of(problem);
  const Kernel kernel = select_kernel(problem.rod.model, InstructionSet::best);
  AlignedBuffer pack(PackLayout(chain).rows() * kernel.width), workspace(kernel.workspace_size(chain));
  AlignedBuffer exchange(ExchangeLayout::rows(chain.segments()) * kernel.width);
  const Column<double> rod{pack.data(), kernel.width}, motion{exchange.data(), kernel.width};
  start_rod(chain, trial.carpet().root(0), rod);
  for (int i = 0; i < std::ssize(record); ++i) rod[PackLayout::first_state_row + i] = record[i];
  kernel.couple(chain, step_rule_of(problem.time, chain, 1), 2, nullptr, pack.data(), {exchange.data()},
                workspace.data());
  for (int j = 0; j < chain.segments(); ++j)
    EXPECT_NEAR(distance(motion.triple(ExchangeLayout::tangent(j)), {}), 1, 3e-15) << j;
}

TEST_P(RandomCarpet, IsTheSameWithEveryInstructionSet) {
  Trial best(problem);
  best.advance_to(0.4);
  for (const auto set : {InstructionSet::avx2, InstructionSet::portable, InstructionSet::one_lane}) {
    if (!is_available(set)) continue;
    problem.time.simd = set;
    Trial other(problem);
    other.advance_to(0.4);
    for (Index rod = 0; rod < problem.carpet.rods(); ++rod) {
      EXPECT_LT(distance(best.rod(rod).position, other.rod(rod).position), 5e-15) << other.stepper().kernel();
    }
  }
}

TEST_P(RandomCarpet, IsTheSameInOtherUnits) {
  const double length = 1e-6, force = 1e-12, time = 1e-3;
  Problem small = problem;
  const auto scale = [](auto& values, double factor) {
    for (double& value : values) value *= factor;
  };
  scale(small.carpet.spacing, length);
  small.rod.length *= length;
  small.rod.radius *= length;
  small.rod.bending_stiffness *= force * length * length;
  small.rod.twist_stiffness *= force * length * length;
  small.rod.mass_per_length *= force * time * time / (length * length);
  small.rod.rotary_inertia *= force * time * time;
  small.rod.internal_viscosity *= force * length * length * time;
  scale(small.rod.rest_curvature, 1 / length);
  scale(*small.fluid.drag, force * time / (length * length));
  (*small.fluid.drag)[2] *= length * length;
  scale(small.fluid.shear_rate, 1 / time);
  small.beat.frequency /= time;
  scale(small.beat.amplitude, 1 / length);
  small.beat.wavelength *= length;
  scale(small.load["body_force"], force / length);
  scale(small.load["tip_force"], force);
  scale(small.load["tip_moment"], force * length);
  small.load["follower_force"][0] *= force;
  small.load["follower_density"][0] *= force / length;
  if (small.time.step) *small.time.step *= time;

  RodSample rod = Trial(small).advance_to(time).rod();
  const RodSample expected = Trial(problem).advance_to(1).rod();
  for (Triple& point : rod.position) scale(point, 1 / length);
  for (Triple& load : rod.force) scale(load, 1 / force);
  EXPECT_LT(distance(rod.position, expected.position), 6e-15);
  EXPECT_LT(distance(rod.force, expected.force), 3e-14);
}

TEST_P(RandomCarpet, GoesOnFromItsRecordsAsIfUnbroken) {
  Trial unbroken(problem, MPI_COMM_WORLD), resumed(problem, MPI_COMM_WORLD);
  unbroken.advance_to(0.2);
  std::vector<double> record(unbroken.stepper().record_size());
  for (Index local = 0; local < unbroken.carpet().local_rods(); ++local) {
    unbroken.stepper().save(local, record);
    resumed.stepper().load(local, record);
  }
  unbroken.advance_to(0.4);
  resumed.advance_to(0.4);
  for (Index local = 0; local < unbroken.carpet().local_rods(); ++local) {
    EXPECT_EQ(resumed.rod(local).position, unbroken.rod(local).position);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomCarpet, testing::Range(0U, 12U));

TEST(SemiAnalytic, PlanarAndSpatialRodsAgreeInAPlane) {
  Problem problem = random_problem(6);
  problem.rod.mass_per_length = 1;
  problem.rod.rotary_inertia = 0.01;
  problem.rod.flaw = 0;
  const RodSample planar = Trial(problem).advance_to(1).rod();
  problem.rod.model = RodModel::spatial;
  EXPECT_LT(distance(planar.position, Trial(problem).advance_to(1).rod().position), 3e-15);
}

/// Enough rods for several windows, in which their phases put them out of order.
TEST(SemiAnalytic, ARodMovesInACarpetAsItDoesAlone) {
  Problem problem = spatial_beat(6).problem;
  problem.carpet.count = {29, 11};
  problem.beat.random_phase = true;
  Trial carpet(problem);
  carpet.advance_to(0.2);
  problem.beat.random_phase = false;
  problem.carpet.file = "roots.csv";
  for (const Index number : {318, 0, 127, 128, 5, 256, 200}) {
    problem.carpet.table = RootTable({carpet.carpet().root(number)});
    const RodSample alone = Trial(problem).advance_to(0.2).rod(), among = carpet.rod(number);
    EXPECT_EQ(among.position, alone.position) << number;
    EXPECT_EQ(among.force, alone.force) << number;
    EXPECT_EQ(among.phase, alone.phase) << number;
  }
}

/// Rods that face different ways take long steps, and so Newton's correction, at different times.
TEST(SemiAnalytic, ARodSettlesInACarpetAsItDoesAlone) {
  Problem problem = unit_rod(RodModel::spatial, 8);
  problem.rod.mass_per_length = 0.001;
  problem.rod.rest_curvature = {0, 1, 0};
  problem.load["tip_moment"] = {0, 2, 1};
  problem.carpet.file = "roots.csv";
  std::vector<Root> roots(5);
  for (int i = 0; i < 5; ++i) roots[i] = {.x = 1.0 * i, .direction = 70.0 * i};
  problem.carpet.table = RootTable(roots);
  Trial carpet(problem);
  carpet.advance_to(2);
  for (int i = 0; i < 5; ++i) {
    problem.carpet.table = RootTable({roots[i]});
    EXPECT_EQ(carpet.rod(i).position, Trial(problem).advance_to(2).rod().position) << i;
  }
}

/// Without loads the sweep works in the frame of the tip, and with the least load in that of the clamp.
TEST(SemiAnalytic, AVanishingLoadChangesNothing) {
  for (Problem problem : {planar_beat(RodModel::planar, 13).problem, spatial_beat(13).problem}) {
    problem.time.step = 0.01;
    const RodSample free = Trial(problem).advance_to(1).rod();
    problem.load["tip_force"] = {1e-200, 0, 0};
    EXPECT_LT(distance(free.position, Trial(problem).advance_to(1).rod().position), 3e-15);
  }
}

TEST(SemiAnalytic, CoupledRodsCutAStepTogether) {
  Problem problem = unit_rod(RodModel::spatial, 16);
  problem.carpet.count = {3, 1};
  problem.fluid.model = FluidModel::stokes;
  problem.fluid.drag.reset();
  problem.load["tip_force"] = {0, 10, 0};
  problem.time.step = 1;
  Trial trial(problem, MPI_COMM_WORLD);
  const Progress progress = trial.advance_to(40).stepper().progress();
  EXPECT_GT(progress.steps, 40);
  EXPECT_EQ(progress.rod_steps, 3.0 * static_cast<double>(progress.steps));
  EXPECT_LT(reported(trial.tip()[1] - 0.81061), 2e-3);
}

TEST(SemiAnalytic, AJointThatFoldsBackStopsTheRun) {
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 4);
    problem.load["tip_moment"] = {0, 100, 0};
    EXPECT_THAT([&] { Trial(problem).advance_to(20); },
                testing::ThrowsMessage<SharedError>(testing::HasSubstr("folds back")));
  }
}

TEST(SemiAnalytic, TakesTheGivenStep) {
  Problem problem = everything(8);
  problem.time.step = 0.001;
  Trial trial(problem);
  EXPECT_EQ(trial.advance_to(0.3).advance_to(0.7).stepper().progress().steps, 700);
}

TEST(SemiAnalytic, AllRanksNameTheRodThatFailed) {
  Problem problem = planar_beat(RodModel::planar, 8).problem;
  problem.carpet.file = "roots.csv";
  std::vector<Root> roots(7);
  for (int i = 0; i < 7; ++i) roots[i] = {.x = 1.0 * i, .frequency = i == 5 ? 1e308 : 1};
  problem.carpet.table = RootTable(roots);
  share_roots(Ranks(MPI_COMM_WORLD), problem.carpet.table);
  problem.time.step = 2;
  Trial trial(problem, MPI_COMM_WORLD);
  EXPECT_THAT([&] { trial.advance_to(4); },
              testing::ThrowsMessage<SharedError>(
                  testing::HasSubstr("rod 5 failed in the step from t = 0: its state is not finite")));
}

}  // namespace
}  // namespace metachron
