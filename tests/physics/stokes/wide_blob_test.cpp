// The mobility of the bodies' blobs.
#include "physics/stokes/kernel/wide_blob.hpp"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <random>

namespace metachron {
namespace {

/// For u = A f + B (f · r̂) r̂, the divergence is (A′ + B′ + 2B/r) f · r̂.
TEST(WideBlobPhysics, TheFlowHasNoDivergence) {
  for (const double other : {WideBlob::of_rod, 2.0, 7.0}) {
    for (const double r : {0.5, 1.7, 4.0, 7.3, 12.0, 30.0}) {
      const auto along = [&](double distance) {
        const RoundTensor tensor = WideBlob::mobility(distance, 4, other);
        return tensor.isotropic + tensor.radial;
      };
      constexpr double step = 1e-3;
      EXPECT_NEAR((along(r + step) - along(r - step)) / (2 * step),
                  -2 * WideBlob::mobility(r, 4, other).radial / r, 1e-6);
    }
  }
}

TEST(WideBlobPhysics, TheExcessFadesAsTheCloudsPart) {
  const double apart = WideBlob::reach(3) + WideBlob::reach(5);
  EXPECT_GT(std::abs(WideBlob::excess(0.2 * apart, 3, 5).isotropic), 1e-3);
  EXPECT_NEAR(WideBlob::excess(0.99 * apart, 3, 5).isotropic, 0, 1e-12);
  EXPECT_NEAR(WideBlob::excess(0.99 * apart, 3, 5).radial, 0, 1e-12);
}

TEST(WideBlobPhysics, AnyBlobsHaveAPositiveMobility) {
  constexpr Index count = 25;
  std::mt19937 generator(3);
  std::uniform_real_distribution<double> draw(2, 9);
  std::vector<Eigen::Vector4d> blobs(count);
  for (Eigen::Vector4d& blob : blobs)
    blob = {draw(generator), draw(generator), draw(generator), draw(generator)};
  Eigen::MatrixXd mobility(3 * count, 3 * count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j) {
      const Eigen::Vector3d way = (blobs[i] - blobs[j]).head<3>(), unit = way.normalized();
      const RoundTensor tensor = WideBlob::mobility(way.norm(), blobs[i][3], blobs[j][3]);
      mobility.block<3, 3>(3 * i, 3 * j) =
          tensor.isotropic * Eigen::Matrix3d::Identity() + tensor.radial * unit * unit.transpose();
    }
  }
  EXPECT_EQ(mobility.llt().info(), Eigen::Success);
}

}  // namespace
}  // namespace metachron
