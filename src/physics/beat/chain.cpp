#include "physics/beat/chain.hpp"

#include <Eigen/Geometry>

namespace metachron {
namespace {

/// Twice the turn of the quaternion (1, c/4).
Eigen::Matrix3d rotation(const Eigen::Vector2d& c) {
  const Eigen::Matrix3d half = Eigen::Quaterniond(1, c.x() / 4, c.y() / 4, 0).normalized().toRotationMatrix();
  return half * half;
}

}  // namespace

Bends bends_along(const Curve& curve, int segments, double reach) {
  Bends bends(2 * segments);
  Eigen::Matrix3d frame = Eigen::Matrix3d::Identity();
  Point start = curve.position(0);
  for (int joint = 0; joint < segments; ++joint) {
    const Point end = curve.along(reach * (joint + 1.0) / segments);
    const Point chord = frame.transpose() * (end - start);
    // Along the axis, with the length tan(θ/2).
    const Eigen::Vector2d a = Eigen::Vector2d(-chord.y(), chord.x()) / (chord.norm() + chord.z());
    const Eigen::Vector2d c = 4 * a / (1 + std::sqrt(1 + a.squaredNorm()));
    bends.segment<2>(2 * joint) = c;
    frame *= rotation(c);
    start = end;
  }
  return bends;
}

Eigen::Matrix3Xd chain_points(const Bends& bends) {
  Eigen::Matrix3Xd points(3, bends.size() / 2);
  Eigen::Matrix3d frame = Eigen::Matrix3d::Identity();
  Point end = Point::Zero();
  for (int joint = 0; joint < points.cols(); ++joint) {
    frame *= rotation(bends.segment<2>(2 * joint));
    end += frame.col(2) / static_cast<double>(points.cols());
    points.col(joint) = end;
  }
  return points;
}

}  // namespace metachron
