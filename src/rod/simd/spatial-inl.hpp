// The algebra of a rod in space: joints, and the 6 × 6 impedance of everything beyond one.
// All vectors of a step are in one frame, so the impedance is never rotated.

#if defined(METACHRON_SPATIAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_SPATIAL_INL
#undef METACHRON_SPATIAL_INL
#else
#define METACHRON_SPATIAL_INL
#endif

#include <cstddef>
#include <numbers>

#include "rod/chain.hpp"
#include "rod/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

template <class RealType>
struct Spatial {
  using Real = RealType;
  using Vector = Vector3<Real>;
  using Spin = Vector3<Real>;
  using Matrix = Matrix3<Real>;
  using Symmetric = Symmetric3<Real>;
  static constexpr RodModel model = RodModel::spatial;

  static HWY_INLINE Vector vector(const Vector3<Real>& v) { return v; }
  static HWY_INLINE Vector3<Real> in_space(const Vector& v) { return v; }
  static HWY_INLINE Spin spin(const Vector3<Real>& v) { return v; }
  static HWY_INLINE Spin axial_part(const Spin& w, const Vector& tangent) {
    return tangent * dot(w, tangent);
  }
  static HWY_INLINE Spin normal_part(const Spin& w, const Vector& tangent) {
    return w - axial_part(w, tangent);
  }
  /// Of a joint's own variables.
  static HWY_INLINE Real sliding_part(const Spin& own) { return own.y; }
  static HWY_INLINE Spin each_times(const Spin& a, const Spin& b) {
    return {a.x * b.x, a.y * b.y, a.z * b.z};
  }
  static HWY_INLINE Spin elastic_moment(const Link& link, const Spin& strain) {
    return {strain.x * link.bending, strain.y * link.bending, strain.z * link.twisting};
  }

  /// A joint's moment in the world: `moment` + `impedance` ω.
  struct Spring {
    Symmetric impedance;
    Spin moment;
  };

  /// G = (1 + b²) R, with R the frame halfway through the joint, links the joint's own variables to the
  /// world's: ċ = Gᵀ ω for its angular velocity ω, and moment = G m.
  struct Joint {
    Matrix axes;

    /// For the moment `held` + (β B + η) ċ in the joint's own variables.
    HWY_INLINE Spring spring(const Link& link, const Real& beta, const Real& gain, const Spin& held) const {
      const Symmetric twist = Symmetric::dyad(beta * link.twisting - beta * link.bending, axes.z);
      return {twist.plus_identity((beta * link.bending + link.viscosity) * gain * gain), axes * held};
    }

    HWY_INLINE Spin rate(const Spin& relative_spin) const { return axes.transposed() * relative_spin; }

    HWY_INLINE Spin sliding_axis() const { return axes.y; }

    /// sum + G x
    HWY_INLINE Spin add_in_world(const Spin& sum, const Spin& own) const {
      return add_product(sum, axes, own);
    }
  };

  /// A quaternion (w, u) of length √2, whose matrix is I + w û + û².
  struct Frame {
    Real w;
    Vector u;

    HWY_INLINE Frame() : w(std::numbers::sqrt2), u{0, 0, 0} {}
    HWY_INLINE explicit Frame(const Quaternion<Real>& unit)
        : w(unit.w * std::numbers::sqrt2), u(unit.u * std::numbers::sqrt2) {}
    HWY_INLINE Vector tangent() const {
      return {u.x * u.z + w * u.y, u.y * u.z - w * u.x, 1 - u.x * u.x - u.y * u.y};
    }
    HWY_INLINE Vector normal() const {
      return {1 - u.y * u.y - u.z * u.z, u.x * u.y + w * u.z, u.x * u.z - w * u.y};
    }

    /// The quaternion (1, b) turns by half the joint's angle, and its squared length is the gain.
    HWY_INLINE Joint cross(const Turn<Real, Spin>& turn) {
      multiply(turn.quarter);
      const Vector s = u * w;
      const Real rest = turn.gain - u.z * u.z;
      const Matrix g{{rest - u.y * u.y, u.x * u.y + s.z, u.x * u.z - s.y},
                     {u.x * u.y - s.z, rest - u.x * u.x, u.y * u.z + s.x},
                     {u.x * u.z + s.y, u.y * u.z - s.x, turn.gain - u.x * u.x - u.y * u.y}};
      multiply(turn.quarter);
      w = w * turn.over_gain;
      u = u * turn.over_gain;
      return {g};
    }

   private:
    HWY_INLINE void multiply(const Spin& b) {
      const Real next_w = w - u.x * b.x - u.y * b.y - u.z * b.z;
      u = add_cross(u + b * w, u, b);
      w = next_w;
    }
  };

  /// How a segment turns, given the motion of its parent: Lᵀ ω = free + from_spin ω_parent − from_velocity v.
  struct Response {
    Matrix from_spin, from_velocity;
    Spin free;
    Real l21, l31, l32;

    HWY_INLINE Spin spin(const Vector& velocity, const Spin& parent_spin) const {
      return substitute(subtract_product(add_product(free, from_spin, parent_spin), from_velocity, velocity));
    }

    /// `inverse` is Δ⁻¹.
    HWY_INLINE JointFactors<Real> factors(const Spin& inverse) const {
      const auto columns = [&](const Matrix& m) METACHRON_LAMBDA {
        return Matrix{substitute(m.x), substitute(m.y), substitute(m.z)};
      };
      const Matrix divided{{inverse.x, (0 - l21) * inverse.y, (l21 * l32 - l31) * inverse.z},
                           {0, inverse.y, (0 - l32) * inverse.z},
                           {0, 0, inverse.z}};
      return {Symmetric::of(columns(divided)), columns(from_spin), columns(from_velocity)};
    }

    /// L⁻¹ r
    HWY_INLINE Spin eliminate(const Spin& r) const {
      const Real y = r.y - r.x * l21;
      return {r.x, y, r.z - r.x * l31 - y * l32};
    }

    HWY_INLINE Vector onto_velocity(const Spin& r) const { return from_velocity.transposed() * r; }
    HWY_INLINE Spin onto_spin(const Spin& r) const { return from_spin.transposed() * r; }

    /// L⁻ᵀ r
    HWY_INLINE Spin substitute(const Spin& r) const {
      const Real y = r.y - l32 * r.z;
      return {r.x - l31 * r.z - l21 * y, y, r.z};
    }
  };

  /// All that lies beyond a point of the rod, as in Featherstone's algorithm. To give it the motion (v, ω)
  /// there takes the force A v + Bᵀ ω − `force` and the moment B v + D ω − `moment`.
  struct ArticulatedBody {
    Vector force;
    Spin moment;
    Symmetric a;
    Matrix b;
    Symmetric d;

    HWY_INLINE ArticulatedBody(const Vector& tip_force, const Spin& tip_moment)
        : force(tip_force), moment(tip_moment), a{0, 0, 0, 0, 0, 0}, b(a.full()), d(a) {}

    HWY_INLINE BodyInSpace<Real> in_space() const { return {force, moment, a, b, d}; }

    /// Adds an impedance Z to the velocity of the point at `arm`.
    HWY_INLINE void add_at(const Vector& arm, const Symmetric& z) {
      const Matrix lever{cross(arm, z.full().x), cross(arm, z.full().y), cross(arm, z.full().z)};
      a = a + z;
      b = add_cross(b, arm, z.full());
      d = Symmetric::of(add_cross(d.full(), arm, lever.transposed()));
    }

    /// B += axis pᵀ, and D += axis qᵀ + q axisᵀ.
    HWY_INLINE void add_dyads(const Spin& axis, const Vector& p, const Spin& q) {
      b = {b.x + axis * p.x, b.y + axis * p.y, b.z + axis * p.z};
      const Matrix full = d.full();
      d = Symmetric::of({full.x + axis * q.x + q * axis.x, full.y + axis * q.y + q * axis.y,
                         full.z + axis * q.z + q * axis.z});
    }

    /// Adds the moment −Z (ω − guess).
    HWY_INLINE void resist_spin(const Symmetric& z, const Spin& guess) {
      d = d + z;
      moment = add_product(moment, z.full(), guess);
    }

    /// Moves the impedance from a segment's far end to its near end, and adds the segment's own:
    /// B' = B + t̂ (A + normal/2), and D' = D + t̂ B'ᵀ − B t̂.
    HWY_INLINE void add_segment(const Vector& t, const SegmentImpedance<Real>& own) {
      a = a.plus_identity(own.half_normal);
      d = Symmetric::of(add_cross(d.full(), t, b.transposed()).transposed());
      b = add_cross(b, t, a.full());
      a = a.plus_identity(own.half_normal).plus_dyad(own.excess, t);
      d = Symmetric::of(add_cross(d.full(), t, b.transposed()));
      d = d.plus_identity(own.turning).plus_dyad(own.spinning, t);
    }

    /// Eliminates the segment's spin, which the spring K ties to its parent's. With D + K = L Δ Lᵀ, the
    /// impedance becomes (A, 0; 0, K) − Uᵀ Δ⁻¹ U, where U = L⁻¹ (B, −K). `overlapped` is other work, to be
    /// done during the divisions. The fences keep the compiler from holding more values than there are
    /// registers. Returns Δ⁻¹.
    template <class Work, class Task>
    HWY_INLINE Spin add_joint(Work& work, Task overlapped) {
      // The spring stays intact until the one part of the response that lies on it is written.
      static_assert(offsetof(Response, from_velocity) >= sizeof(Spring));
      const Symmetric e = d + work.terms.spring.impedance;

      // From minors, so that no division waits for another.
      const Real minor_yy = e.xx * e.yy - e.xy * e.xy;
      const Real minor_yz = e.xx * e.yz - e.xy * e.xz;
      const Real minor_zz = e.xx * e.zz - e.xz * e.xz;
      const Real leading = e.xx * minor_yy;
      const Real shared = reciprocal(leading);
      const Real last = leading * reciprocal(minor_yy * minor_zz - minor_yz * minor_yz);
      overlapped();
      const Real over_minor = e.xx * shared;
      const Vector inverse{minor_yy * shared, e.xx * over_minor, last};
      const Real l21 = work.response.l21 = e.xy * inverse.x;
      const Real l31 = work.response.l31 = e.xz * inverse.x;
      const Real l32 = work.response.l32 = minor_yz * over_minor;
      const auto eliminate = [&](const Vector& v) METACHRON_LAMBDA {
        const Real y = v.y - v.x * l21;
        return Vector{v.x, y, v.z - v.x * l31 - y * l32};
      };
      const auto divide = [&](const Vector& v) METACHRON_LAMBDA {
        return Vector{v.x * inverse.x, v.y * inverse.y, v.z * inverse.z};
      };

      const Spin drive = eliminate(moment - work.terms.spring.moment);
      work.response.free = divide(drive);
      const Matrix u{eliminate(b.x), eliminate(b.y), eliminate(b.z)};
      Vector v = work.response.from_velocity.x = divide(u.x);
      a.xx = subtract_dot(a.xx, v, u.x);
      a.xy = subtract_dot(a.xy, v, u.y);
      a.xz = subtract_dot(a.xz, v, u.z);
      force.x = subtract_dot(force.x, v, drive);
      v = work.response.from_velocity.y = divide(u.y);
      a.yy = subtract_dot(a.yy, v, u.y);
      a.yz = subtract_dot(a.yz, v, u.z);
      force.y = subtract_dot(force.y, v, drive);
      v = work.response.from_velocity.z = divide(u.z);
      a.zz = subtract_dot(a.zz, v, u.z);
      force.z = subtract_dot(force.z, v, drive);
      HWY_FENCE;

      const Matrix k = work.terms.spring.impedance.full();
      const Matrix s{eliminate(k.x), eliminate(k.y), eliminate(k.z)};
      const Spin held = work.terms.spring.moment;
      d = work.terms.spring.impedance;
      v = work.response.from_spin.x = divide(s.x);
      d.xx = subtract_dot(d.xx, v, s.x);
      d.xy = subtract_dot(d.xy, v, s.y);
      d.xz = subtract_dot(d.xz, v, s.z);
      moment.x = add_dot(held.x, v, drive);
      v = work.response.from_spin.y = divide(s.y);
      d.yy = subtract_dot(d.yy, v, s.y);
      d.yz = subtract_dot(d.yz, v, s.z);
      moment.y = add_dot(held.y, v, drive);
      v = work.response.from_spin.z = divide(s.z);
      d.zz = subtract_dot(d.zz, v, s.z);
      moment.z = add_dot(held.z, v, drive);
      HWY_FENCE;
      const Matrix back = s.transposed();
      b = {back * work.response.from_velocity.x, back * work.response.from_velocity.y,
           back * work.response.from_velocity.z};
      return inverse;
    }
  };
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
