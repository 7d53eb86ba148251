#include "physics/stokes/surface/lone_body.hpp"

#include <Eigen/Dense>

#include "body/spread.hpp"
#include "physics/stokes/kernel/wide_blob.hpp"

namespace metachron {

/// By reciprocity, the blobs' forces in each rigid motion also weigh the background flow.
Resistance resistance_of(std::span<const SurfaceBlob> blobs, double blob_radius) {
  const Index count = std::ssize(blobs);
  Eigen::MatrixXd mobility(3 * count, 3 * count), rigid(3 * count, 6);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j <= i; ++j) {
      const Eigen::Vector3d way =
          (Eigen::Vector3d(blobs[i].position.data()) - Eigen::Vector3d(blobs[j].position.data())) /
          blob_radius;
      const RoundTensor tensor =
          WideBlob::mobility(way.norm(), blobs[i].width / blob_radius, blobs[j].width / blob_radius);
      mobility.block<3, 3>(3 * i, 3 * j) = tensor.isotropic * Eigen::Matrix3d::Identity() +
                                           tensor.radial * way.normalized() * way.normalized().transpose();
    }
    for (int k = 0; k < 6; ++k) {
      SixVector motion;
      motion[k] = 1;
      rigid.block<3, 1>(3 * i, k) = Eigen::Vector3d(motion.motion_at(blobs[i].position).linear.data());
    }
  }
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factors(mobility);
  const Eigen::MatrixXd forces = 8 * pi * blob_radius * factors.solve(rigid),
                        drag = rigid.transpose() * forces;
  Resistance result;
  for (int k = 0; k < 6; ++k) {
    for (int l = 0; l < 6; ++l) result.drag.rows[k][l] = drag(k, l);
    for (Index i = 0; i < count; ++i) {
      for (int entry = 0; entry < 9; ++entry)
        result.by_gradient[entry][k] += forces(3 * i + entry / 3, k) * blobs[i].position[entry % 3];
    }
  }
  return result;
}

Resistance resistance_by_blobs(const Body& body) {
  using namespace triples;
  constexpr Index count = 400;
  constexpr double blur = 0.4, radii_per_spacing = 9;
  const Body alone = body.at_origin();
  const std::vector<SpreadPoint> points =
      spread_by_count(alone, std::nullopt, count, [](const Triple& /*point*/) { return true; });
  const double radius = points.at(0).spacing / radii_per_spacing;
  std::vector<SurfaceBlob> blobs;
  for (const auto& [point, spacing, piece] : points) {
    const Triple normal = alone.normal(point, blur * spacing);
    blobs.push_back({point - (radius * WideBlob::depth(spacing / radius)) * normal, normal, spacing * spacing,
                     spacing, 0, 0});
  }
  return resistance_of(blobs, radius);
}

}  // namespace metachron
