#include "support/rigid.hpp"

namespace metachron {

using namespace triples;

/// Gauss–Jordan elimination, which needs no exchanges for such a matrix.
SixMatrix SixMatrix::inverse() const {
  constexpr double rounding = 1e-13;
  double a[6][6];
  for (int i = 0; i < 6; ++i) {
    for (int k = 0; k < 6; ++k) a[i][k] = rows[i][k];
  }
  for (int p = 0; p < 6; ++p) {
    const int block = p / 3 * 3;
    const double trace = rows[block][block] + rows[block + 1][block + 1] + rows[block + 2][block + 2];
    const double over = a[p][p] <= rounding * trace ? 0 : 1 / a[p][p];
    a[p][p] = 1;
    for (double& entry : a[p]) entry *= over;
    for (int i = 0; i < 6; ++i) {
      if (i == p) continue;
      const double factor = a[i][p];
      a[i][p] = 0;
      for (int k = 0; k < 6; ++k) a[i][k] -= factor * a[p][k];
    }
  }
  SixMatrix result;
  for (int i = 0; i < 6; ++i) result.rows[i] = {{a[i][0], a[i][1], a[i][2]}, {a[i][3], a[i][4], a[i][5]}};
  return result;
}

Orientation Orientation::of_turn(const Triple& v) {
  const double angle = length_of(v);
  return {std::cos(angle / 2), (angle > 0 ? std::sin(angle / 2) / angle : 0) * v};
}

Triple Orientation::turn() const {
  const double sine = length_of(u);
  return (sine > 0 ? std::copysign(2 * std::atan2(sine, std::abs(w)) / sine, w) : 0) * u;
}

/// Normalised, so that rounding does not add up over a run.
Orientation Orientation::operator*(const Orientation& other) const {
  const double scalar = w * other.w - dot(u, other.u);
  const Triple vector = w * other.u + other.w * u + cross(u, other.u);
  const double over = 1 / std::sqrt(scalar * scalar + dot(vector, vector));
  return {over * scalar, over * vector};
}

}  // namespace metachron
