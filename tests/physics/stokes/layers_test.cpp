// The mobility under a top. tests/app/test_layers.py holds it against a Fourier solution.
#include <gtest/gtest.h>

#include <Eigen/Eigenvalues>

#include "physics/stokes/thicket.hpp"

namespace metachron {
namespace {

std::vector<Layers> tops_at(double ceiling) {
  return {{Top::wall, ceiling, ceiling},
          {Top::surface, ceiling, ceiling},
          {Top::surface, ceiling + 50, ceiling, 1e4},
          {Top::wall, ceiling + 20, ceiling, 0.3}};
}

Thicket under(Thicket thicket, const Layers& layers) {
  thicket.domain.boundary.layers = layers;
  return thicket;
}

double error_in_tolerances(std::span<const Triple> found, std::span<const Triple> expected,
                           double tolerance) {
  const double error = relative_error(found, expected) / tolerance;
  std::printf("%.2f ", error);
  return error;
}

/// The highest blobs are two radii under the ceiling.
TEST(LayersPhysics, BothSumsMeetTheirTolerance) {
  for (const Thicket& open : {Thicket(5, 2.4, 24, 1), Thicket(3, 18, 24, 0), Thicket(4, 6, 6, 3)}) {
    for (const Layers& layers : tops_at(open.domain.ceiling * 23 / 24 + 2)) {
      const Thicket thicket = under(open, layers);
      const std::vector<Triple> exact = thicket.flow(SumMethod::direct, 1e-8);
      EXPECT_LT(error_in_tolerances(thicket.flow(SumMethod::direct, 1e-3), exact, 1e-3), 1);
      for (const double tolerance : {1e-2, 1e-3, 1e-6})
        EXPECT_LT(error_in_tolerances(thicket.flow(SumMethod::fast, tolerance), exact, tolerance), 1);
      std::printf("of the tolerances\n");
    }
  }
}

TEST(LayersPhysics, TheSumsAgreeAtTheTightestTolerance) {
  const Thicket thicket = under(Thicket(3, 5, 12, 1), {Top::wall, 30, 14, 50});
  const std::vector<Triple> exact = thicket.flow(SumMethod::direct, 1e-11);
  EXPECT_LT(error_in_tolerances(thicket.flow(SumMethod::fast, 1e-10), exact, 1e-10), 1);
}

TEST(LayersPhysics, TargetsInBothFluidsGetTheSameAccuracy) {
  for (const Layers& layers : tops_at(25)) {
    Thicket thicket = under(Thicket(3, 6, 24, 1), layers);
    thicket.domain.ceiling = layers.depth;
    std::vector<Triple> targets(150);
    for (int i = 0; i < 150; ++i)
      targets[i] = {0.3 * i - 10, (i * 37) % 40 - 5.5, layers.depth * (i * 13 % 150) / 149};
    const std::vector<Triple> exact = thicket.flow_at(targets, SumMethod::direct, 1e-8);
    for (const double tolerance : {1e-3, 1e-6})
      EXPECT_LT(error_in_tolerances(thicket.flow_at(targets, SumMethod::fast, tolerance), exact, tolerance),
                1);
  }
}

/// The top's own images come within the usual cutoff.
TEST(LayersPhysics, AFilmOfMucusGetsTheSameAccuracy) {
  Thicket thicket = under(Thicket(3, 3, 8, 1), {Top::surface, 11, 10, 20});
  EXPECT_LT(
      error_in_tolerances(thicket.flow(SumMethod::fast, 1e-4), thicket.flow(SumMethod::direct, 1e-7), 1e-4),
      1);
  thicket.domain.ceiling = 11;
  const std::vector<Triple> targets{{1, 2, 10.1}, {4, 1, 10.5}, {-2, 5, 11}, {3, 3, 9.5}};
  EXPECT_LT(error_in_tolerances(thicket.flow_at(targets, SumMethod::fast, 1e-3),
                                thicket.flow_at(targets, SumMethod::direct, 1e-7), 1e-3),
            1);
}

/// Faxén's series is 1 − 1.004 ε + 0.418 ε³ + 0.21 ε⁴ − 0.169 ε⁵, for the radius over the distance ε. A blob
/// has no stresslet, and so lacks the fourth power.
TEST(LayersPhysics, ABlobMidwayBetweenWallsHasFaxensDrag) {
  for (const double e : {0.02, 0.1, 0.25, 0.5}) {
    Thicket blob = under(Thicket(1, 1, 1 / e, 0), {Top::wall, 2 / e, 2 / e});
    blob.points = {{0, 0, 1 / e}};
    blob.forces = {{6 * pi, 0, 0}};
    for (const SumMethod method : {SumMethod::direct, SumMethod::fast}) {
      EXPECT_NEAR(blob.flow(method, 1e-6)[0][0],
                  1 - 1.004 * e + 0.418 * std::pow(e, 3) - 0.169 * std::pow(e, 5), 5e-4 * e);
    }
  }
}

/// Blobs that overlap, sink into the wall, and stick out of the ceiling.
TEST(LayersPhysics, TheMobilityIsSymmetricAndPositiveDefinite) {
  constexpr Index count = 30;
  std::mt19937 random(3);
  std::uniform_real_distribution<double> unit(0, 1);
  for (const Layers& layers : tops_at(5)) {
    for (const std::optional<Pair>& period : {std::optional<Pair>(), std::optional(Pair{4, 5})}) {
      Domain domain{period, {{0, 0}, {4, 5}}, 4, count, 20, 4, count};
      domain.boundary.layers = layers;
      domain.boundary.layers.is_closed = period.has_value();
      Mobility mobility(Ranks(MPI_COMM_SELF),
                        {1, 1, 1e-6, period ? SumMethod::fast : SumMethod::direct, domain});
      std::vector<Triple> points(count);
      for (Triple& point : points) point = {4 * unit(random), 5 * unit(random), 5.4 * unit(random) - 0.2};
      mobility.place(points);
      Eigen::MatrixXd matrix(3 * count, 3 * count);
      for (Index column = 0; column < 3 * count; ++column) {
        std::vector<Triple> forces(count), flow(count);
        forces[column / 3][column % 3] = 1;
        mobility.at_blobs(forces, flow);
        matrix.col(column) = Eigen::Map<Eigen::VectorXd>(flow.front().data(), 3 * count);
      }
      EXPECT_LT((matrix - matrix.transpose()).norm(), 1e-11 * matrix.norm());
      EXPECT_GT(Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(matrix).eigenvalues()[0], -1e-14);
    }
  }
}

TEST(Layers, SumsDoNotDependOnTheRanks) {
  Thicket thicket = under(Thicket(5, 4, 16, 1), {Top::wall, 30, 17, 7});
  const auto gap = [&](SumMethod method) {
    return relative_error(thicket.flow(method, 1e-5), thicket.flow(method, 1e-5, MPI_COMM_SELF));
  };
  EXPECT_LT(gap(SumMethod::direct), 1e-13);
  EXPECT_LT(gap(SumMethod::fast), 1e-13);
  thicket.domain.period = {20, 20};
  thicket.domain.boundary.layers.is_closed = true;
  EXPECT_LT(gap(SumMethod::fast), 1e-13);
}

}  // namespace
}  // namespace metachron
