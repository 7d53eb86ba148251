// Vectors, matrices and quaternions, just enough for the baselines to read like their equations.
#pragma once

#include <cmath>

#include "support/types.hpp"

namespace metachron::baseline {

struct Vec3 {
  double x = 0, y = 0, z = 0;

  static Vec3 of(const Triple& v) { return {v[0], v[1], v[2]}; }
  Triple triple() const { return {x, y, z}; }
};

inline Vec3 operator+(const Vec3& a, const Vec3& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Vec3 operator-(const Vec3& a, const Vec3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Vec3 operator*(double factor, const Vec3& a) {
  return {factor * a.x, factor * a.y, factor * a.z};
}
inline double dot(const Vec3& a, const Vec3& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double norm(const Vec3& a) {
  return std::sqrt(dot(a, a));
}

/// Turns a vector about +z by the angle with this cosine and sine.
inline Vec3 turned(const Vec3& a, const Pair& heading) {
  return {heading[0] * a.x - heading[1] * a.y, heading[1] * a.x + heading[0] * a.y, a.z};
}

/// By rows.
struct Mat3 {
  Vec3 x, y, z;
};

inline Mat3 diagonal(double a) {
  return {{a, 0, 0}, {0, a, 0}, {0, 0, a}};
}
/// hat(a) b = a × b
inline Mat3 hat(const Vec3& a) {
  return {{0, -a.z, a.y}, {a.z, 0, -a.x}, {-a.y, a.x, 0}};
}
inline Mat3 outer(const Vec3& a, const Vec3& b) {
  return {a.x * b, a.y * b, a.z * b};
}
inline Mat3 transposed(const Mat3& a) {
  return {{a.x.x, a.y.x, a.z.x}, {a.x.y, a.y.y, a.z.y}, {a.x.z, a.y.z, a.z.z}};
}
inline Mat3 operator+(const Mat3& a, const Mat3& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Mat3 operator-(const Mat3& a, const Mat3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Mat3 operator*(double factor, const Mat3& a) {
  return {factor * a.x, factor * a.y, factor * a.z};
}
inline Vec3 operator*(const Mat3& a, const Vec3& b) {
  return {dot(a.x, b), dot(a.y, b), dot(a.z, b)};
}
/// aᵀ B
inline Vec3 operator*(const Vec3& a, const Mat3& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline Mat3 operator*(const Mat3& a, const Mat3& b) {
  return {a.x * b, a.y * b, a.z * b};
}

/// A rotation. Its length has no effect on what it does.
struct Quaternion {
  double w = 1;
  Vec3 u;

  double square() const { return w * w + dot(u, u); }
  Quaternion conjugate() const { return {w, -1 * u}; }

  Vec3 tangent() const {
    const double scale = 2 / square();
    return {scale * (u.x * u.z + w * u.y), scale * (u.y * u.z - w * u.x),
            1 - scale * (u.x * u.x + u.y * u.y)};
  }
  Mat3 matrix() const {
    const double scale = 2 / square();
    return diagonal(1 - scale * dot(u, u)) + outer(scale * u, u) + hat(scale * w * u);
  }
};

inline Quaternion operator*(const Quaternion& a, const Quaternion& b) {
  return {a.w * b.w - dot(a.u, b.u), a.w * b.u + b.w * a.u + cross(a.u, b.u)};
}

/// tan(θ/4) n for the turn by θ about n from one frame to the next, in the frame of either.
inline Vec3 quarter_rotation(const Quaternion& from, const Quaternion& to) {
  const Quaternion turn = from.conjugate() * to;
  return (1 / (turn.w + std::sqrt(turn.square()))) * turn.u;
}

}  // namespace metachron::baseline
