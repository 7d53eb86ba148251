#include "rod/base.hpp"

#include <Eigen/Geometry>
#include <cmath>

namespace metachron {

BaseAxes BaseAxes::of(const Triple& normal, double direction) {
  using namespace triples;
  const auto [x, y, z] = normal;
  // Rodrigues's formula, with 1 + z written so that it does not cancel near −z.
  const double rise = z > 0 ? 1 + z : (x * x + y * y) / (1 - z);
  const BaseAxes tipped =
      rise > 0
          ? BaseAxes{{1 - x * x / rise, -x * y / rise, -x}, {-x * y / rise, 1 - y * y / rise, -y}, normal}
          : BaseAxes{{1, 0, 0}, {0, -1, 0}, normal};
  const double cosine = std::cos(direction * (pi / 180)), sine = std::sin(direction * (pi / 180));
  return {tipped.into_carpet({cosine, sine, 0}), tipped.into_carpet({-sine, cosine, 0}), normal};
}

Orientation BaseAxes::orientation() const {
  Eigen::Matrix3d columns;
  columns << Eigen::Vector3d(along.data()), Eigen::Vector3d(across.data()), Eigen::Vector3d(up.data());
  const Eigen::Quaterniond turn(columns);
  return {turn.w(), {turn.x(), turn.y(), turn.z()}};
}

}  // namespace metachron
