// Unit frames, vectors and spins in space and in the x–z plane, so that one kernel serves both at full speed.
#pragma once

#include "steppers/baselines/grid.hpp"

namespace metachron::baseline {

struct InSpace {
  using Frame = Quaternion;
  using Vector = Vec3;
  using Spin = Vec3;
  static constexpr int frame_size = 4, vector_size = 3;

  static Frame frame(const double* x) { return {x[0], {x[1], x[2], x[3]}}; }
  static Vector vector(const double* x) { return {x[0], x[1], x[2]}; }
  static void store(const Vector& v, double* x) { x[0] = v.x, x[1] = v.y, x[2] = v.z; }
  static void store(const Quaternion& q, double* x) { x[0] = q.w, store(q.u, x + 1); }

  static Vector vector(const Vec3& v) { return v; }
  static Spin spin(const Vec3& w) { return w; }
  static SegmentState in_space(const Frame& q, const Spin& w, const Vector& v) { return {q, w, v}; }

  static Vector tangent(const Frame& q) {
    const auto& [w, u] = q;
    return {2 * (u.x * u.z + w * u.y), 2 * (u.y * u.z - w * u.x), 1 - 2 * (u.x * u.x + u.y * u.y)};
  }
  /// G B (c − c°), as in rod_dae.hpp.
  static Spin joint_moment(const Cell& cell, const Frame& before, const Frame& after, const Vec3& preferred) {
    const Quaternion turn = before.conjugate() * after;
    const Vec3 b = (1 / (1 + turn.w)) * turn.u, own = cell.elastic_moment(4 * b - preferred);
    const Vec3 m = (1 - dot(b, b)) * own + 2 * (cross(b, own) + dot(b, own) * b),
               swing = 2 * cross(before.u, m);
    return m + before.w * swing + cross(before.u, swing);
  }
  /// The spin about the tangent at which drag balances a torque.
  static Spin axial_spin(const Vector& t, const Spin& torque, double mobility, const Spin& flow_spin) {
    return dot(mobility * torque + flow_spin, t) * t;
  }
  static double square(const Spin& w) { return dot(w, w); }
  /// One Euler step. A Newton step toward unit length is enough after so small a turn.
  static Frame turned_by(const Frame& q, const Spin& angle) {
    const Quaternion next = Quaternion{1, 0.5 * angle} * q;
    const double scale = 1.5 - 0.5 * next.square();
    return {scale * next.w, scale * next.u};
  }
};

struct Vec2 {
  double x = 0, z = 0;

  friend Vec2 operator+(const Vec2& a, const Vec2& b) { return {a.x + b.x, a.z + b.z}; }
  friend Vec2 operator-(const Vec2& a, const Vec2& b) { return {a.x - b.x, a.z - b.z}; }
  friend Vec2 operator*(double factor, const Vec2& a) { return {factor * a.x, factor * a.z}; }
  friend double dot(const Vec2& a, const Vec2& b) { return a.x * b.x + a.z * b.z; }
  /// A lone number stands for a vector along y.
  friend double cross(const Vec2& a, const Vec2& b) { return a.z * b.x - a.x * b.z; }
  friend Vec2 cross(const Vec2& a, double b) { return {-a.z * b, a.x * b}; }
};

struct InPlane {
  /// The cosine and sine of half the angle.
  struct Frame {
    double w = 1, y = 0;
  };
  using Vector = Vec2;
  using Spin = double;
  static constexpr int frame_size = 2, vector_size = 2;

  static Frame frame(const double* x) { return {x[0], x[1]}; }
  static Vector vector(const double* x) { return {x[0], x[1]}; }
  static void store(const Vector& v, double* x) { x[0] = v.x, x[1] = v.z; }
  static void store(const Frame& q, double* x) { x[0] = q.w, x[1] = q.y; }
  static void store(const Quaternion& q, double* x) { x[0] = q.w, x[1] = q.u.y; }

  static Vector vector(const Vec3& v) { return {v.x, v.z}; }
  static Spin spin(const Vec3& w) { return w.y; }
  static SegmentState in_space(const Frame& q, Spin w, const Vector& v) {
    return {{q.w, {0, q.y, 0}}, {0, w, 0}, {v.x, 0, v.z}};
  }

  static Vector tangent(const Frame& q) { return {2 * q.w * q.y, 1 - 2 * q.y * q.y}; }
  static Spin joint_moment(const Cell& cell, const Frame& before, const Frame& after, const Vec3& preferred) {
    const double b =
        (before.w * after.y - before.y * after.w) / (1 + before.w * after.w + before.y * after.y);
    return (1 + b * b) * cell.bending * (4 * b - preferred.y);
  }
  static Spin axial_spin(const Vector& /*t*/, Spin /*torque*/, double /*mobility*/, Spin /*flow_spin*/) {
    return 0;
  }
  static double square(Spin w) { return w * w; }
  static Frame turned_by(const Frame& q, Spin angle) {
    const double w = q.w - 0.5 * angle * q.y, y = q.y + 0.5 * angle * q.w,
                 scale = 1.5 - 0.5 * (w * w + y * y);
    return {scale * w, scale * y};
  }
};

}  // namespace metachron::baseline
