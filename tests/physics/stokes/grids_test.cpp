// The fast sum as a cluster would plan it, with tiles on several grids, and in an endless fluid.
#include <gmock/gmock.h>

#include "physics/stokes/sum/sum_plan.hpp"
#include "physics/stokes/thicket.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr int cluster = 16384;

/// Checks the plan for a cluster against that for one rank at a far tighter tolerance.
void expect_tiles_to_serve(Thicket thicket, std::initializer_list<double> tolerances) {
  const std::vector<Triple> exact = thicket.flow(SumMethod::automatic, 0.01 * std::min(tolerances));
  thicket.domain.ranks = cluster;
  for (const double tolerance : tolerances) {
    const std::size_t grids = plan_sum(thicket.domain, tolerance).mesh.grids.size();
    const double error = relative_error(thicket.flow(SumMethod::fast, tolerance), exact);
    std::printf("%.2f of %g on %zu grids\n", error / tolerance, tolerance, grids);
    EXPECT_GT(grids, 1);
    EXPECT_LT(error, tolerance);
  }
}

TEST(Grids, MeetTheToleranceForFiniteAndPeriodicCarpets) {
  for (Thicket thicket : {Thicket(40, 18, 36, 0), Thicket(40, 18, 36, 3), Thicket(64, 2.4, 20, 3)}) {
    expect_tiles_to_serve(thicket, {2e-2, 1e-3, 1e-5});
    const double width = std::sqrt(thicket.domain.source_area);
    thicket.domain.period = {width, width};
    expect_tiles_to_serve(thicket, {2e-2, 1e-3, 1e-5});
  }
}

TEST(Grids, MeetTheToleranceInANarrowPeriod) {
  Thicket thicket(40, 60, 24, 2);
  for (const double depth : {5.0, 47.0}) {
    thicket.domain.period = {2400, depth};
    thicket.domain.source_area = 2400 * depth;
    for (Triple& point : thicket.points) point[1] = std::fmod(point[1], depth);
    expect_tiles_to_serve(thicket, {2e-2, 1e-3});
  }
}

TEST(Grids, MeetTheToleranceUnderATop) {
  Thicket thicket(36, 12, 20, 2);
  thicket.domain.period = {432, 432};
  for (const Layers& layers : {Layers{Top::wall, 24, 24, 1, true}, Layers{Top::surface, 24, 24},
                               Layers{Top::surface, 60, 24, 100}}) {
    thicket.domain.boundary.layers = layers;
    expect_tiles_to_serve(thicket, {1e-3});
  }
}

TEST(Grids, ServeTargetsInTheMucus) {
  Thicket thicket(36, 12, 20, 2);
  thicket.domain.period = {432, 432};
  thicket.domain.boundary.layers = {Top::surface, 60, 24, 3};
  thicket.domain.ceiling = 60;
  std::vector<Triple> targets(300);
  for (int i = 0; i < 300; ++i) targets[i] = {7.7 * i - 500, (i * 37) % 430 + 0.5, (i * 13) % 59 + 0.25};
  const std::vector<Triple> exact = thicket.flow_at(targets, SumMethod::fast, 1e-5);
  thicket.domain.ranks = cluster;
  EXPECT_GT(plan_sum(thicket.domain, 1e-3).mesh.grids.size(), 1);
  EXPECT_LT(relative_error(thicket.flow_at(targets, SumMethod::fast, 1e-3), exact), 1e-3);
}

/// Earlier points leave other owners of the tiles behind, as the steps before a checkpoint do.
TEST(Grids, GiveTheSameBitsWhateverWasPlacedBefore) {
  const Ranks ranks(MPI_COMM_WORLD);
  Thicket thicket(40, 18, 36, 1);
  thicket.domain.ranks = cluster;
  const Mobility::Settings settings{1, 1, 1e-3, SumMethod::fast, thicket.domain};
  const auto points = Thicket::share(std::span(thicket.points), ranks);
  const auto forces = Thicket::share(std::span(thicket.forces), ranks);
  const auto flow_by = [&](Mobility& mobility) {
    std::vector<Triple> flow(points.size() / 2);
    mobility.place(points.first(flow.size()));
    mobility.at_blobs(forces.first(flow.size()), flow);
    return flow;
  };
  Mobility fresh(ranks, settings), used(ranks, settings);
  used.place(std::span(thicket.points).subspan(ranks.is_first() ? 0 : thicket.points.size()));
  EXPECT_TRUE(flow_by(fresh) == flow_by(used));
}

enum class Cloud { ball, sphere, clumps };

/// Blobs of unit radius, about three radii apart, with a net force.
Thicket endless_cloud(Cloud kind, int count) {
  std::mt19937 random(count);
  std::normal_distribution<double> normal;
  std::uniform_real_distribution<double> unit;
  const std::array<Triple, 3> centres{{{0, 0, 0}, {3e3, -2e2, 9e2}, {-1e4, 7e3, -2e4}}};
  Thicket cloud(1, 1, 1, 0);
  cloud.points.resize(count);
  cloud.forces.resize(count);
  for (int i = 0; i < count; ++i) {
    const Triple direction{normal(random), normal(random), normal(random)};
    const double radius = kind == Cloud::sphere
                              ? std::sqrt(0.7 * count)
                              : std::cbrt((kind == Cloud::ball ? 6 : 2) * count * unit(random));
    cloud.points[i] =
        centres[kind == Cloud::clumps ? i % 3 : 0] + (radius / length_of(direction)) * direction;
    cloud.forces[i] = {normal(random), normal(random) + 0.3, normal(random)};
  }
  const Ranks ranks(MPI_COMM_WORLD);
  cloud.domain = Domain::endless_around(ranks, Thicket::share(std::span(cloud.points), ranks), 1);
  return cloud;
}

TEST(EndlessFluid, TheFastSumMeetsItsTolerance) {
  for (const Cloud kind : {Cloud::ball, Cloud::sphere, Cloud::clumps}) {
    Thicket cloud = endless_cloud(kind, 6000);
    const std::vector<Triple> exact = cloud.flow(SumMethod::direct, 0.1);
    for (const int ranks : {1, cluster}) {
      cloud.domain.ranks = ranks;
      for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8}) {
        const SumPlan plan = plan_sum(cloud.domain, tolerance);
        const double error = relative_error(cloud.flow(SumMethod::fast, tolerance), exact);
        std::printf("%.2f of %g, cutoff %.1f, %zu grids\n", error / tolerance, tolerance, plan.cutoff,
                    plan.mesh.grids.size());
        EXPECT_LT(error, tolerance);
      }
    }
  }
}

/// Stokes's drag, and the flow around his sphere as Faxén's law gives it to a second one.
TEST(EndlessFluid, TwoBlobsHaveTheMobilityOfRotneAndPrager) {
  Thicket pair(1, 1, 1, 0);
  pair.points = {{0, 0, -3}, {0, 0, 2}};
  pair.forces = {{1, 0, 1}, {0, 0, 0}};
  pair.domain.boundary.has_wall = false;
  const double drag = 6 * pi, q = 1.0 / 5;
  const std::vector<Triple> expected{{1 / drag, 0, 1 / drag},
                                     {(0.75 * q + 0.5 * q * q * q) / drag, 0, (1.5 * q - q * q * q) / drag}};
  EXPECT_LT(relative_error(pair.flow(SumMethod::direct, 0.1), expected), 1e-14);
}

}  // namespace
}  // namespace metachron
