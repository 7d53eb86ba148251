// Small vectors over lanes. In the x–z plane a rotation is a single number, about y.

#if defined(METACHRON_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_VECTORS_INL
#undef METACHRON_VECTORS_INL
#else
#define METACHRON_VECTORS_INL
#endif

#include "support/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

template <class Real>
struct Vector3 {
  Real x, y, z;

  static HWY_INLINE Vector3 load(const double* rows) {
    return {Real::load(rows), Real::load(rows + Real::width), Real::load(rows + 2 * Real::width)};
  }
  HWY_INLINE void store(double* rows) const {
    x.store(rows);
    y.store(rows + Real::width);
    z.store(rows + 2 * Real::width);
  }
  HWY_INLINE Vector3 operator+(const Vector3& b) const { return {x + b.x, y + b.y, z + b.z}; }
  HWY_INLINE Vector3 operator-(const Vector3& b) const { return {x - b.x, y - b.y, z - b.z}; }
  HWY_INLINE Vector3 operator*(const Real& s) const { return {x * s, y * s, z * s}; }
};

template <class Real>
HWY_INLINE Real dot(const Vector3<Real>& a, const Vector3<Real>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

template <class Real>
HWY_INLINE Real add_dot(const Real& sum, const Vector3<Real>& a, const Vector3<Real>& b) {
  return sum + a.x * b.x + a.y * b.y + a.z * b.z;
}

template <class Real>
HWY_INLINE Real add_dot(const Real& sum, const Real& a, const Real& b) {
  return sum + a * b;
}

template <class Real>
HWY_INLINE Real subtract_dot(const Real& sum, const Vector3<Real>& a, const Vector3<Real>& b) {
  return sum - a.x * b.x - a.y * b.y - a.z * b.z;
}

/// sum + a × b
template <class Real>
HWY_INLINE Vector3<Real> add_cross(const Vector3<Real>& sum, const Vector3<Real>& a, const Vector3<Real>& b) {
  return {sum.x + a.y * b.z - a.z * b.y, sum.y + a.z * b.x - a.x * b.z, sum.z + a.x * b.y - a.y * b.x};
}

template <class Real>
HWY_INLINE Vector3<Real> cross(const Vector3<Real>& a, const Vector3<Real>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

template <class Real>
HWY_INLINE Vector3<Real> select(const typename Real::Mask& mask, const Vector3<Real>& yes,
                                const Vector3<Real>& no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.z, no.z)};
}

/// A matrix by its columns.
template <class Real>
struct Matrix3 {
  Vector3<Real> x, y, z;

  HWY_INLINE Vector3<Real> operator*(const Vector3<Real>& v) const { return x * v.x + y * v.y + z * v.z; }
  HWY_INLINE Matrix3 transposed() const { return {{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}; }
};

/// sum + M v
template <class Real>
HWY_INLINE Vector3<Real> add_product(const Vector3<Real>& sum, const Matrix3<Real>& m,
                                     const Vector3<Real>& v) {
  return sum + m.x * v.x + m.y * v.y + m.z * v.z;
}

/// sum − M v
template <class Real>
HWY_INLINE Vector3<Real> subtract_product(const Vector3<Real>& sum, const Matrix3<Real>& m,
                                          const Vector3<Real>& v) {
  return sum - m.x * v.x - m.y * v.y - m.z * v.z;
}

template <class Real>
struct Symmetric3 {
  Real xx, xy, xz, yy, yz, zz;

  /// The upper triangle of a matrix that is known to be symmetric. The compiler drops the work on the rest.
  static HWY_INLINE Symmetric3 of(const Matrix3<Real>& m) {
    return {m.x.x, m.y.x, m.z.x, m.y.y, m.z.y, m.z.z};
  }
  HWY_INLINE Matrix3<Real> full() const { return {{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}; }

  static HWY_INLINE Symmetric3 dyad(const Real& s, const Vector3<Real>& v) {
    const Vector3<Real> w = v * s;
    return {w.x * v.x, w.x * v.y, w.x * v.z, w.y * v.y, w.y * v.z, w.z * v.z};
  }
  HWY_INLINE Symmetric3 operator+(const Symmetric3& b) const {
    return {xx + b.xx, xy + b.xy, xz + b.xz, yy + b.yy, yz + b.yz, zz + b.zz};
  }
  HWY_INLINE Symmetric3 operator*(const Real& s) const {
    return {xx * s, xy * s, xz * s, yy * s, yz * s, zz * s};
  }
  HWY_INLINE Symmetric3 plus_identity(const Real& s) const { return {xx + s, xy, xz, yy + s, yz, zz + s}; }
  /// this + s v vᵀ
  HWY_INLINE Symmetric3 plus_dyad(const Real& s, const Vector3<Real>& v) const { return *this + dyad(s, v); }
};

/// s I
template <class Real>
HWY_INLINE Symmetric3<Real> isotropic(const Real& s) {
  return {s, 0, 0, s, 0, s};
}

/// sum + t̂ M
template <class Real>
HWY_INLINE Matrix3<Real> add_cross(const Matrix3<Real>& sum, const Vector3<Real>& t, const Matrix3<Real>& m) {
  return {add_cross(sum.x, t, m.x), add_cross(sum.y, t, m.y), add_cross(sum.z, t, m.z)};
}

template <class Real>
struct Vector2 {
  Real x, z;

  static HWY_INLINE Vector2 load(const double* rows) {
    return {Real::load(rows), Real::load(rows + Real::width)};
  }
  HWY_INLINE void store(double* rows) const {
    x.store(rows);
    z.store(rows + Real::width);
  }
  HWY_INLINE Vector2 operator+(const Vector2& b) const { return {x + b.x, z + b.z}; }
  HWY_INLINE Vector2 operator-(const Vector2& b) const { return {x - b.x, z - b.z}; }
  HWY_INLINE Vector2 operator*(const Real& s) const { return {x * s, z * s}; }
};

template <class Real>
HWY_INLINE Real add_dot(const Real& sum, const Vector2<Real>& a, const Vector2<Real>& b) {
  return sum + a.x * b.x + a.z * b.z;
}

template <class Real>
HWY_INLINE Real dot(const Vector2<Real>& a, const Vector2<Real>& b) {
  return a.x * b.x + a.z * b.z;
}

/// sum + a × b, about y
template <class Real>
HWY_INLINE Real add_cross(const Real& sum, const Vector2<Real>& a, const Vector2<Real>& b) {
  return sum + a.z * b.x - a.x * b.z;
}

/// sum + (spin about y) × b
template <class Real>
HWY_INLINE Vector2<Real> add_cross(const Vector2<Real>& sum, const Real& spin, const Vector2<Real>& b) {
  return {sum.x + spin * b.z, sum.z - spin * b.x};
}

template <class Real>
HWY_INLINE Vector2<Real> select(const typename Real::Mask& mask, const Vector2<Real>& yes,
                                const Vector2<Real>& no) {
  return {select(mask, yes.x, no.x), select(mask, yes.z, no.z)};
}

/// A joint's part of FactorLayout.
template <class Real>
struct JointFactors {
  Symmetric3<Real> from_moment;
  Matrix3<Real> from_spin, from_velocity;
};

/// A model's ArticulatedBody, with all its components.
template <class Real>
struct BodyInSpace {
  Vector3<Real> force, moment;
  Symmetric3<Real> a;
  Matrix3<Real> b;
  Symmetric3<Real> d;
};

/// A base's velocity and spin.
template <class Model>
struct BaseMotion {
  typename Model::Vector velocity;
  typename Model::Spin spin;

  static HWY_INLINE BaseMotion none() { return {Model::vector({0, 0, 0}), Model::spin({0, 0, 0})}; }
};

template <class Real>
struct Quaternion {
  Real w;
  Vector3<Real> u;

  static HWY_INLINE Quaternion load(const double* rows) {
    return {Real::load(rows), Vector3<Real>::load(rows + Real::width)};
  }
  HWY_INLINE void store(double* rows) const {
    w.store(rows);
    u.store(rows + Real::width);
  }
};

enum class Toward { tip, base };

/// A joint's rotation c = 4 tan(θ/4) n, as one who crosses it meets it: b = ±c/4, with the gain 1 + b².
template <class Real, class Spin>
struct Turn {
  Spin quarter;
  Real gain, over_gain;

  HWY_INLINE Turn(const Spin& c, Toward toward)
      : quarter(c * (toward == Toward::tip ? 0.25 : -0.25)),
        gain(add_dot(Real(1), quarter, quarter)),
        over_gain(reciprocal(gain)) {}

  /// What G turns into the joint's angular velocity, for this ċ.
  HWY_INLINE Spin own_spin(const Spin& rate) const { return rate * (over_gain * over_gain); }
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
