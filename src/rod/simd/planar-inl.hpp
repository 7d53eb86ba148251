// The algebra of a rod in the x–z plane. It mirrors spatial-inl.hpp, which explains the terms.

#if defined(METACHRON_PLANAR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_PLANAR_INL
#undef METACHRON_PLANAR_INL
#else
#define METACHRON_PLANAR_INL
#endif

#include "rod/chain.hpp"
#include "rod/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

template <class RealType>
struct Planar {
  using Real = RealType;
  using Vector = Vector2<Real>;
  using Spin = Real;
  static constexpr RodModel model = RodModel::planar;

  static HWY_INLINE Vector vector(const Vector3<Real>& v) { return {v.x, v.z}; }
  static HWY_INLINE Vector3<Real> in_space(const Vector& v) { return {v.x, 0, v.z}; }
  static HWY_INLINE Vector3<Real> in_space(const Spin& w) { return {0, w, 0}; }
  static HWY_INLINE Spin spin(const Vector3<Real>& v) { return v.y; }
  static HWY_INLINE Spin axial_part(const Spin& /*w*/, const Vector& /*tangent*/) { return 0; }
  static HWY_INLINE Spin normal_part(const Spin& w, const Vector& /*tangent*/) { return w; }
  static HWY_INLINE Real sliding_part(const Spin& own) { return own; }
  static HWY_INLINE Spin each_times(const Spin& a, const Spin& b) { return a * b; }
  static HWY_INLINE Spin elastic_moment(const Link& link, const Spin& strain) {
    return strain * link.bending;
  }

  struct Spring {
    Real impedance;
    Spin moment;
  };

  struct Joint {
    Real gain;

    HWY_INLINE Spring spring(const Link& link, const Real& beta, const Real& /*gain*/,
                             const Spin& held) const {
      return {(beta * link.bending + link.viscosity) * gain * gain, gain * held};
    }
    HWY_INLINE Spin rate(const Spin& relative_spin) const { return gain * relative_spin; }
    HWY_INLINE Spin sliding_axis() const { return gain; }
    HWY_INLINE Spin add_in_world(const Spin& sum, const Spin& own) const { return sum + gain * own; }
  };

  struct Frame {
    Vector direction;

    HWY_INLINE Frame() : direction{0, 1} {}
    HWY_INLINE explicit Frame(const Quaternion<Real>& unit)
        : direction{2 * unit.u.y * unit.w, unit.w * unit.w - unit.u.y * unit.u.y} {}
    HWY_INLINE const Vector& tangent() const { return direction; }
    HWY_INLINE Vector normal() const { return {direction.z, 0 - direction.x}; }

    HWY_INLINE Joint cross(const Turn<Real, Spin>& turn) {
      const Real s = turn.quarter * turn.over_gain;  // sin(θ/2) / 2
      const Real cosine = 1 - 8 * s * s, sine = s * (8 * turn.over_gain - 4);
      direction = add_cross(direction * cosine, sine, direction);
      return {turn.gain};
    }
  };

  struct Response {
    Real from_spin;
    Spin free;
    Vector from_velocity;

    HWY_INLINE Spin spin(const Vector& velocity, const Spin& parent_spin) const {
      return free + from_spin * parent_spin - from_velocity.x * velocity.x - from_velocity.z * velocity.z;
    }

    static HWY_INLINE Spin eliminate(const Spin& r) { return r; }
    static HWY_INLINE Spin substitute(const Spin& r) { return r; }
    HWY_INLINE Vector onto_velocity(const Spin& r) const { return from_velocity * r; }
    HWY_INLINE Spin onto_spin(const Spin& r) const { return from_spin * r; }

    HWY_INLINE JointFactors<Real> factors(const Spin& inverse) const {
      const Vector3<Real> none{0, 0, 0};
      return {{0, 0, 0, inverse, 0, 0},
              {none, in_space(from_spin), none},
              {in_space(from_velocity.x), none, in_space(from_velocity.z)}};
    }
  };

  struct ArticulatedBody {
    Vector force;
    Spin moment;
    Real a_xx, a_xz, a_zz;
    Vector b;
    Real d;

    HWY_INLINE ArticulatedBody(const Vector& tip_force, const Spin& tip_moment)
        : force(tip_force), moment(tip_moment), a_xx(0), a_xz(0), a_zz(0), b{0, 0}, d(0) {}

    HWY_INLINE BodyInSpace<Real> in_space() const {
      return {Planar::in_space(force),
              Planar::in_space(moment),
              {a_xx, 0, a_xz, 0, 0, a_zz},
              {{0, b.x, 0}, {0, 0, 0}, {0, b.z, 0}},
              {0, 0, 0, d, 0, 0}};
    }

    HWY_INLINE void add_at(const Vector& arm, const Symmetric3<Real>& z) {
      const Vector lever{z.xx * arm.z - z.xz * arm.x, z.xz * arm.z - z.zz * arm.x};
      a_xx = a_xx + z.xx;
      a_xz = a_xz + z.xz;
      a_zz = a_zz + z.zz;
      b = b + lever;
      d = add_cross(d, arm, lever);
    }

    HWY_INLINE void add_dyads(const Spin& axis, const Vector& p, const Spin& q) {
      b = b + p * axis;
      d = d + (axis + axis) * q;
    }

    HWY_INLINE void resist_spin(const Symmetric3<Real>& z, const Spin& guess) {
      d = d + z.yy;
      moment = moment + z.yy * guess;
    }

    HWY_INLINE void add_segment(const Vector& t, const SegmentImpedance<Real>& own) {
      a_xx = a_xx + own.half_normal;
      a_zz = a_zz + own.half_normal;
      d = add_cross(d + own.turning, t, b);
      b = {b.x - a_xz * t.x + a_xx * t.z, b.z + a_xz * t.z - a_zz * t.x};
      d = add_cross(d, t, b);
      const Vector excess = t * own.excess;
      a_xx = a_xx + own.half_normal + excess.x * t.x;
      a_xz = a_xz + excess.x * t.z;
      a_zz = a_zz + own.half_normal + excess.z * t.z;
    }

    template <class Work, class Task>
    HWY_INLINE Spin add_joint(Work& work, Task overlapped) {
      const Spring spring = work.terms.spring;
      const Real inverse = reciprocal(d + spring.impedance);
      overlapped();
      const Real drive = moment - spring.moment;
      const Vector from_velocity = b * inverse;
      const Real from_spin = spring.impedance * inverse;
      a_xx = a_xx - from_velocity.x * b.x;
      a_xz = a_xz - from_velocity.x * b.z;
      a_zz = a_zz - from_velocity.z * b.z;
      b = b * from_spin;
      d = d * from_spin;
      force = force - from_velocity * drive;
      moment = spring.moment + from_spin * drive;
      work.response = {from_spin, drive * inverse, from_velocity};
      return inverse;
    }
  };
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
