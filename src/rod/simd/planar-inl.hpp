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

  static HWY_INLINE Vector vector(const Vector3<Real>& v) { return {v.x, v.z}; }
  static HWY_INLINE Vector3<Real> in_space(const Vector& v) { return {v.x, 0, v.z}; }
  static HWY_INLINE Spin spin(const Vector3<Real>& v) { return v.y; }
  static HWY_INLINE Spin axial_part(const Spin& /*w*/, const Vector& /*tangent*/) { return 0; }
  static HWY_INLINE Spin elastic_moment(const Link& link, const Spin& strain) {
    return strain * link.bending;
  }

  struct Spring {
    Real impedance;
    Spin moment;
  };

  struct Joint {
    Real gain;  ///< G = 1 + p²/4

    HWY_INLINE Spring spring(const Real& bending, const Real& /*twisting*/, const Spin& held) const {
      return {bending * gain * gain, gain * held};
    }
    HWY_INLINE Spin rate(const Spin& relative_spin) const { return gain * relative_spin; }
    HWY_INLINE Spin relative_spin(const Spin& /*p*/, const Spin& cayley_rate) const {
      return cayley_rate * reciprocal(gain);
    }
    HWY_INLINE Spin add_rotation(const Spin& sum, const Spin& change) const { return sum + gain * change; }
  };

  struct Frame {
    Vector direction;

    HWY_INLINE Frame() : direction{0, 1} {}
    HWY_INLINE const Vector& tangent() const { return direction; }

    HWY_INLINE Joint cross(const Spin& a, const Real& one_plus_square) {
      direction = add_cross(direction, a, direction) * (2 * reciprocal(one_plus_square)) - direction;
      return {one_plus_square};
    }
  };

  struct Response {
    Vector to_velocity;
    Real to_spin;
    Spin free;

    HWY_INLINE Spin relative_spin(const Vector& velocity, const Spin& parent_spin) const {
      return free - to_spin * parent_spin - to_velocity.x * velocity.x - to_velocity.z * velocity.z;
    }
  };

  struct Outboard {
    Vector force;
    Spin moment;
    Real a_xx, a_xz, a_zz;
    Vector b;
    Real d;

    HWY_INLINE Outboard(const Vector& tip_force, const Spin& tip_moment)
        : force(tip_force), moment(tip_moment), a_xx(0), a_xz(0), a_zz(0), b{0, 0}, d(0) {}

    HWY_INLINE void add_segment(const Vector& t, const SegmentImpedance<Real>& own) {
      const Real half = 0.5 * own.normal;
      const Vector shifted{b.x + (a_xx + half) * t.z - a_xz * t.x, b.z + a_xz * t.z - (a_zz + half) * t.x};
      d = add_cross(add_cross(d + (own.turning - own.normal * (1.0 / 6)), t, b), t, shifted);
      b = shifted;
      const Vector excess = t * own.excess;
      a_xx = a_xx + own.normal + excess.x * t.x;
      a_xz = a_xz + excess.x * t.z;
      a_zz = a_zz + own.normal + excess.z * t.z;
    }

    HWY_INLINE void add_joint(const Spring& spring, Response& response) {
      const Real inverse = reciprocal(d + spring.impedance);
      const Real drive = moment - spring.moment;
      const Vector to_velocity = b * inverse;
      const Real to_spin = d * inverse;
      a_xx = a_xx - to_velocity.x * b.x;
      a_xz = a_xz - to_velocity.x * b.z;
      a_zz = a_zz - to_velocity.z * b.z;
      b = b - b * to_spin;
      d = d - d * to_spin;
      force = force - to_velocity * drive;
      moment = moment - to_spin * drive;
      response = {to_velocity, to_spin, drive * inverse};
    }
  };
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
