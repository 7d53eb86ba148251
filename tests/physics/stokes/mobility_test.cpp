// The mobility against closed forms and published results.
#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <random>

#include "physics/stokes/solve/slender_body.hpp"

namespace metachron {
namespace {

Mobility direct_mobility(double radius, double viscosity = 1) {
  return {Ranks(MPI_COMM_SELF), {radius, viscosity, 1e-3, SumMethod::direct, {}}};
}

Eigen::MatrixXd mobility_matrix(const std::vector<Triple>& points, double radius) {
  Mobility mobility = direct_mobility(radius);
  mobility.place(points);
  const Index size = 3 * std::ssize(points);
  Eigen::MatrixXd matrix(size, size);
  std::vector<Triple> velocities(points.size());
  for (Index column = 0; column < size; ++column) {
    std::vector<Triple> forces(points.size());
    forces[column / 3][column % 3] = 1;
    mobility.at_blobs(forces, velocities);
    std::ranges::copy(flattened(std::span(velocities)), &matrix(0, column));
  }
  return matrix;
}

TEST(PhysicsMobility, IsSymmetricAndPositiveDefiniteWhenBlobsOverlap) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 40; ++trial) {
    const double box = 0.5 + 6 * unit(random);
    std::vector<Triple> points(15);
    for (Triple& point : points) point = {box * unit(random), box * unit(random), 0.01 + box * unit(random)};
    const Eigen::MatrixXd matrix = mobility_matrix(points, 1);
    EXPECT_LT((matrix - matrix.transpose()).norm(), 1e-13 * matrix.norm());
    EXPECT_EQ(matrix.llt().info(), Eigen::Success);
  }
}

TEST(PhysicsMobility, CoincidentAndSunkenBlobsStayFinite) {
  const Eigen::MatrixXd matrix = mobility_matrix({{0, 0, 2}, {0, 0, 2}, {1, 0, 0}, {0, 0, -2}}, 1);
  EXPECT_TRUE(matrix.allFinite());
  EXPECT_EQ(matrix(0, 0), matrix(0, 3));
  EXPECT_EQ(matrix.bottomRows(6).norm(), 0);
}

/// Faxén (1923) along the wall, and Brenner's (1961) exact series across it.
TEST(PhysicsMobility, ASphereNearTheWallMatchesThePublishedResults) {
  for (const double height : {2.0, 4.0, 10.0}) {
    const Eigen::MatrixXd matrix = 6 * pi * mobility_matrix({{0, 0, height}}, 1);
    const double e = 1 / height, alpha = std::acosh(height);
    const double faxen =
        1 - 9 * e / 16 + std::pow(e, 3) / 8 - 45 * std::pow(e, 4) / 256 - std::pow(e, 5) / 16;
    double brenner = 0;
    for (int n = 1; n < 30; ++n) {
      const double m = 2 * n + 1;
      brenner += 4.0 / 3 * std::sinh(alpha) * n * (n + 1) / ((m - 2) * (m + 2)) *
                 ((2 * std::sinh(m * alpha) + m * std::sinh(2 * alpha)) /
                      (4 * std::pow(std::sinh(m * alpha / 2), 2) - std::pow(m * std::sinh(alpha), 2)) -
                  1);
    }
    // Blobs leave out the sphere's stresslet, which enters at the fourth order.
    EXPECT_NEAR(matrix(0, 0), faxen, 0.18 * std::pow(e, 4));
    EXPECT_NEAR(matrix(2, 2), 1 / brenner, 0.55 * std::pow(e, 4));
  }
}

/// Blake (1971), written with its image Stokeslet, doublet and source doublet.
Eigen::Vector3d blake_flow(const Eigen::Vector3d& x, const Eigen::Vector3d& source,
                           const Eigen::Vector3d& force) {
  const auto stokeslet = [](const Eigen::Vector3d& r, const Eigen::Vector3d& f) -> Eigen::Vector3d {
    return f / r.norm() + r * r.dot(f) / std::pow(r.norm(), 3);
  };
  const double h = source.z();
  const Eigen::Vector3d image = x - Eigen::Vector3d(source.x(), source.y(), -h);
  const auto potential = [&](const Eigen::Vector3d& r) -> Eigen::Vector3d {
    return h * r / std::pow(r.norm(), 3) - stokeslet(r, Eigen::Vector3d::UnitZ());
  };
  const Eigen::Vector3d step = 1e-4 * Eigen::Vector3d(force.x(), force.y(), -force.z());
  const Eigen::Vector3d slope = (potential(image + step) - potential(image - step)) / 2e-4;
  return (stokeslet(x - source, force) - stokeslet(image, force) + 2 * h * slope) / (8 * pi);
}

TEST(PhysicsMobility, VanishesOnTheWallAndMatchesBlakeFarAway) {
  const std::vector<Triple> source{{0.3, -0.2, 4}}, force{{0.5, -1, 0.8}};
  const std::vector<Triple> targets{{9, 3, 2}, {-4, 12, 15}, {0.3, -0.2, 30}, {1, 1, 0}, {0.3, -0.2, 0}};
  const std::vector<Triple> flow = direct_mobility(0.01, 2).at_points(source, force, targets);
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector3d expected =
        blake_flow(Eigen::Vector3d(targets[i].data()), Eigen::Vector3d(source[0].data()),
                   Eigen::Vector3d(force[0].data())) /
        2;
    EXPECT_LT((Eigen::Vector3d(flow[i].data()) - expected).norm(), 1e-4 * expected.norm());
  }
  EXPECT_EQ(flow[3], Triple{});
  EXPECT_EQ(flow[4], Triple{});
}

/// Batchelor (1970) for a cylinder, to the third order in ε = 1 / ln(L / a), far from the wall.
/// The bound is ε³, which is 1.5% for a cilium.
TEST(PhysicsMobility, ARodsDragMatchesSlenderBodyTheory) {
  for (const auto& [radius, segments] : {std::pair{1.0 / 60, 20}, {1.0 / 60, 64}, {1e-3, 32}, {1e-5, 128}}) {
    RodSettings rod;
    rod.length = 1;
    rod.radius = radius;
    rod.segments = segments;
    const SlenderBody body(rod, 1);
    std::vector<Triple> points(segments);
    for (int j = 0; j < segments; ++j) points[j] = {(j + 0.5) / segments, 0, 1e4};
    Eigen::MatrixXd matrix = mobility_matrix(points, body.blob_radius);
    Eigen::VectorXd sliding = Eigen::VectorXd::Zero(3 * segments), crossing = sliding;
    for (int j = 0; j < segments; ++j) {
      for (int c = 0; c < 3; ++c)
        matrix(3 * j + c, 3 * j + c) += c == 0 ? body.local[j].along : body.local[j].across;
      sliding[3 * j] = crossing[3 * j + 1] = 1;
    }
    const double e = 1 / std::log(1 / radius), cube = e * e * e;
    const double along = 2 * pi * ((e + 0.307 * e * e) / (1 - e / 2) + 0.426 * cube);
    const double across = 4 * pi * ((e + 0.307 * e * e) / (1 + e / 2) + 0.119 * cube);
    const double found_along = sliding.dot(matrix.llt().solve(sliding)),
                 found_across = crossing.dot(matrix.llt().solve(crossing));
    std::printf("a = %g: %.4f and %.4f of the theory\n", radius, found_along / along, found_across / across);
    EXPECT_NEAR(found_along / along, 1, cube);
    EXPECT_NEAR(found_across / across, 1, cube);
  }
}

}  // namespace
}  // namespace metachron
