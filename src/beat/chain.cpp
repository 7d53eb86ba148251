#include "beat/chain.hpp"

namespace metachron {
namespace {

/// I + (p̂ + p̂²/2) / (1 + |p|²/4)
Eigen::Matrix3d rotation(const Eigen::Vector2d& p) {
  Eigen::Matrix3d hat;
  hat << 0, 0, p.y(), 0, 0, -p.x(), -p.y(), p.x(), 0;
  return Eigen::Matrix3d::Identity() + (hat + hat * hat / 2) / (1 + p.squaredNorm() / 4);
}

}  // namespace

Bends bends_along(const Curve& curve, int segments) {
  Bends bends(2 * segments);
  Eigen::Matrix3d frame = Eigen::Matrix3d::Identity();
  Point start = curve.position(0);
  for (int joint = 0; joint < segments; ++joint) {
    const Point end = curve.along((joint + 1.0) / segments);
    // For the chord c in the parent's frame, p = 2 e₃ × c / (|c| + e₃·c), of length 2 tan(angle / 2).
    const Point chord = frame.transpose() * (end - start);
    const Eigen::Vector2d p = 2 * Eigen::Vector2d(-chord.y(), chord.x()) / (chord.norm() + chord.z());
    bends.segment<2>(2 * joint) = p;
    frame *= rotation(p);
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
