// Rods whose bases stand anywhere and face any way, and what they do to those bases.
#include <gmock/gmock.h>

#include <Eigen/Eigenvalues>
#include <random>

#include "carpet/partition.hpp"
#include "rod/pack_rod.hpp"
#include "steppers/chain_of.hpp"
#include "steppers/kernels.hpp"
#include "steppers/semi_analytic.hpp"
#include "support/aligned_buffer.hpp"
#include "support/trial.hpp"

namespace metachron {
namespace {

using namespace triples;

Triple random_normal(std::mt19937& random) {
  std::normal_distribution<double> any;
  const Triple v{any(random), any(random), any(random)};
  return (1 / length_of(v)) * v;
}

/// The same rods and loads, turned with the wall until its normal is `normal`, and then shifted.
struct MovedWall {
  Triple normal, shift;

  Triple turned(const Triple& v) const { return BaseAxes::of(normal, 0).into_carpet(v); }

  Problem moved(Problem problem) const {
    const Carpet carpet(Ranks(MPI_COMM_SELF), problem.carpet, problem.beat);
    std::vector<Root> roots;
    for (Index rod = 0; rod < carpet.local_rods(); ++rod) {
      Root& root = roots.emplace_back(carpet.root(rod));
      const Triple place = shift + turned(root.position());
      root.x = place[0];
      root.y = place[1];
      root.z = place[2];
      root.normal = normal;
    }
    problem.carpet.file = "moved";
    problem.carpet.table = RootTable(roots);
    for (const char* name : {"body_force", "tip_force", "tip_moment"})
      problem.load[name] = turned(problem.load[name]);
    return problem;
  }

  /// The largest distance of a node from where it should be.
  double gap_at(double time, const Problem& problem) const {
    Trial usual(problem), other(moved(problem));
    usual.advance_to(time);
    other.advance_to(time);
    double gap = 0;
    for (Index rod = 0; rod < usual.carpet().local_rods(); ++rod) {
      std::vector<Triple> expected = usual.rod(rod).position;
      for (Triple& node : expected) node = shift + turned(node);
      gap = std::max(gap, distance(expected, other.rod(rod).position));
    }
    return reported(gap);
  }
};

TEST(BaseAxes, AreRightHandedAndOrthonormalForEveryNormal) {
  std::mt19937 random(1);
  std::vector<Triple> normals{{0, 0, 1}, {0, 0, -1}, {1e-9, -1e-9, -1}, {1, 0, 0}};
  for (int i = 0; i < 100; ++i) normals.push_back(random_normal(random));
  for (const Triple& normal : normals) {
    const auto [along, across, up] = BaseAxes::of(normal, 40);
    Eigen::Matrix3d axes;
    axes << along[0], across[0], up[0], along[1], across[1], up[1], along[2], across[2], up[2];
    EXPECT_EQ(up, normal);
    EXPECT_LT((axes.transpose() * axes - Eigen::Matrix3d::Identity()).norm(), 4e-15);
    EXPECT_GT(axes.determinant(), 0);
  }
}

TEST(PhysicsOfBases, ARodUnderLoadsMovesAlikeWhereverItStands) {
  std::mt19937 random(2);
  Problem problem = everything(12);
  problem.fluid.shear_rate = {};
  problem.time.step = 0.01;
  for (const Triple& normal : {random_normal(random), random_normal(random), Triple{0, 0, -1}})
    EXPECT_LT((MovedWall{normal, {3, -2, 5}}.gap_at(0.5, problem)), 1e-14);
}

TEST(PhysicsOfBases, RodsThatTouchInAnEndlessFluidMoveAlikeWhereverTheyStand) {
  std::mt19937 random(3);
  Problem problem = planar_beat(RodModel::spatial, 12).problem;
  problem.carpet.count = {3, 2};
  problem.carpet.spacing = {0.07, 0.07};
  problem.rod.radius = 0.03;
  problem.beat.phase_lag = {0.3, 0.1};
  problem.beat.direction = 20;
  problem.fluid = {};
  problem.fluid.model = FluidModel::stokes;
  problem.fluid.wall = false;
  problem.fluid.viscosity = 10;
  problem.fluid.tolerance = 1e-8;
  problem.time.step = 0.005;
  const MovedWall wall{random_normal(random), {3, -2, -5}};
  EXPECT_LT(wall.gap_at(0.3, problem), 3e-10);
  const Triple passing = Trial(problem).advance_to(0.3).tip();
  problem.contact.rods = true;
  EXPECT_GT(distance(Trial(problem).advance_to(0.3).tip(), passing), 1e-2);
  // At this step contact leaves a slack of 1e-3, within which rounding decides.
  EXPECT_LT(wall.gap_at(0.3, problem), 2e-3);
}

/// The shear u = z γ is measured from the carpet's plane z = 0, and so is the moment Σ z F of the totals.
TEST(PhysicsOfBases, AStiffRodInAShearPushesAsItsDragSays) {
  const MovedWall wall{{0.6, 0, 0.8}, {1, 1, 2}};
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 16);
    problem.rod.bending_stiffness = 1e9;
    problem.fluid.shear_rate = {3, 0};
    problem.time.step = 0.1;
    const auto [tangential, normal, spin] = *problem.fluid.drag;
    Trial trial(wall.moved(problem));
    trial.advance_to(1);

    // The force per length is −(ζ∥ tₓ² + ζ⊥ (1 − tₓ²)) γ z along x, with z = 2 + 0.8 s.
    const double per_height = -3 * (0.36 * tangential + 0.64 * normal);
    Triple force{};
    for (const Triple& part : trial.rod().force) force = force + part;
    EXPECT_NEAR(force[0], per_height * 2.4, 1e-6);
    trial.stepper().read_totals([&](const TotalsView& totals) {
      EXPECT_NEAR(totals.now()[Totals::moment_x] / (per_height * (2.4 * 2.4 + 0.64 / 12)), 1, 1e-4);
    });
  }
}

/// Of a straight rod at rest, in a first step.
BaseResponse response_of(const Problem& problem, const Root& root) {
  const Chain chain = chain_of(problem);
  const Kernel kernel = select_kernel(problem.rod.model, InstructionSet::best);
  AlignedBuffer pack(PackLayout(chain).rows() * kernel.width), workspace(kernel.workspace_size(chain));
  AlignedBuffer exchange(ExchangeLayout::rows(chain.segments()) * kernel.width);
  for (int lane = 0; lane < kernel.width; ++lane) start_rod(chain, root, {pack.data() + lane, kernel.width});
  kernel.couple(chain, step_rule_of(problem.time, chain, 1), *problem.time.step, nullptr, pack.data(),
                {.exchange = exchange.data(), .wants_base = true}, workspace.data());
  return base_response_in({exchange.data(), kernel.width});
}

/// In a step of length β, the velocity across the rod obeys β EI v'''' + ζ⊥ v = 0. That is Hetényi's beam on
/// an elastic foundation, here long enough to count as endless.
TEST(PhysicsOfBases, TheImpedanceIsThatOfABeamOnAnElasticFoundation) {
  constexpr double length = 2, stiffness = 3, step = 1e-4 / 3;
  const Root root{.x = 1, .direction = 30, .z = 2, .normal = {0.48, 0.6, -0.64}};
  for (const RodModel model : models) {
    const auto errors = [&](int segments) {
      const auto [along, across, up] = root.base().axes;
      Problem problem = unit_rod(model, segments);
      problem.rod.length = length;
      problem.rod.bending_stiffness = stiffness;
      problem.time.step = step;
      const auto [tangential, normal, spin] = *problem.fluid.drag;
      const BaseResponse response = response_of(problem, root);
      const auto part = [&](int i, const Triple& a, int k, const Triple& b) {
        double sum = 0;
        for (int m = 0; m < 9; ++m)
          sum += a[m / 3] * response.impedance.rows[i + m / 3][k + m % 3] * b[m % 3];
        return sum;
      };
      EXPECT_NEAR(part(0, up, 0, up), tangential * length, 1e-12);
      EXPECT_NEAR(part(0, along, 3, across), part(3, across, 0, along), 1e-14);
      const double rigidity = step * stiffness, k = std::pow(normal / (4 * rigidity), 0.25);
      return Triple{part(0, along, 0, along) / (4 * rigidity * k * k * k) - 1,
                    part(3, across, 0, along) / (2 * rigidity * k * k) - 1,
                    part(3, across, 3, across) / (2 * rigidity * k) - 1};
    };
    const double coarse = length_of(errors(128)), fine = length_of(errors(256));
    EXPECT_LT(reported(fine), 3e-3);
    EXPECT_NEAR(std::log2(coarse / fine), 2, 0.1);
  }
}

TEST(PhysicsOfBases, AStiffRodHandsItsLoadsToItsBase) {
  const Root root{.y = -4, .direction = 70, .z = 1, .normal = {0.48, 0.6, -0.64}};
  const auto [along, across, up] = root.base().axes;
  for (const RodModel model : models) {
    Problem problem = unit_rod(model, 10);
    problem.rod.length = 2;
    problem.rod.bending_stiffness = 1e9;
    problem.time.step = 1;
    problem.load["body_force"] = 3 * along + 2 * up;
    problem.load["tip_force"] = 0.5 * along;
    problem.load["tip_moment"] = 0.25 * across;
    const auto load = response_of(problem, root).load;
    EXPECT_LT(reported(distance(Triple{load[0], load[1], load[2]}, 6.5 * along + 4 * up)), 1e-7);
    EXPECT_LT(reported(distance(Triple{load[3], load[4], load[5]}, 7.25 * across)), 1e-7);
  }
}

TEST(Bases, TheBaselinesRefuseRodsOffTheWall) {
  Problem problem = MovedWall{{0, 0, 1}, {0, 0, 1}}.moved(unit_rod(RodModel::spatial, 8));
  problem.time.stepper = StepperKind::implicit_baseline;
  EXPECT_THAT([&] { Trial{problem}; },
              testing::ThrowsMessage<SharedError>(testing::HasSubstr("Remove time.stepper")));
}

TEST(Bases, RanksShareAColumnOfRootsByHeight) {
  std::vector<Root> roots(6);
  for (int i = 0; i < 6; ++i) roots[i] = {.x = 0.1 * (i % 3), .z = 5.0 * (i % 2)};
  EXPECT_EQ(scattered_blocks(roots, 2), (std::vector<std::vector<Index>>{{0, 2, 4}, {1, 3, 5}}));
}

}  // namespace
}  // namespace metachron
