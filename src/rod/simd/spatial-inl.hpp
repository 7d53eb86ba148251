// The algebra of a rod in space: joints, and the 6 × 6 impedance of everything beyond one.
// All vectors are in the frame of the clamp, so the impedance is never rotated.

#if defined(METACHRON_SPATIAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_SPATIAL_INL
#undef METACHRON_SPATIAL_INL
#else
#define METACHRON_SPATIAL_INL
#endif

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

  static HWY_INLINE Vector vector(const Vector3<Real>& v) { return v; }
  static HWY_INLINE Vector3<Real> in_space(const Vector& v) { return v; }
  static HWY_INLINE Spin spin(const Vector3<Real>& v) { return v; }
  static HWY_INLINE Spin axial_part(const Spin& w, const Vector& tangent) {
    return tangent * dot(w, tangent);
  }
  static HWY_INLINE Spin elastic_moment(const Link& link, const Spin& strain) {
    return {strain.x * link.bending, strain.y * link.bending, strain.z * link.twisting};
  }

  /// A joint's moment in the world: `moment` + `impedance` ω.
  struct Spring {
    Symmetric impedance;
    Spin moment;
  };

  /// With a = p/2 and the parent's frame R, the matrix G = R (I + â + a aᵀ) links the joint's own
  /// variables to the world's: ṗ = Gᵀ ω for its angular velocity ω, and moment = G m.
  struct Joint {
    Matrix axes;

    /// For the moment `held` + diag(bending, bending, twisting) ṗ in the joint's own variables.
    HWY_INLINE Spring spring(const Real& bending, const Real& twisting, const Spin& held) const {
      return {Symmetric::dyad(bending, axes.x).plus_dyad(bending, axes.y).plus_dyad(twisting, axes.z),
              axes * held};
    }

    HWY_INLINE Spin rate(const Spin& relative_spin) const { return axes.transposed() * relative_spin; }

    /// G⁻ᵀ = G (I − a aᵀ / (1 + a²)) / (1 + a²)
    HWY_INLINE Spin relative_spin(const Spin& p, const Spin& cayley_rate) const {
      const Real scale = reciprocal(1 + 0.25 * dot(p, p));
      return axes * ((cayley_rate - p * (0.25 * scale * dot(p, cayley_rate))) * scale);
    }

    /// The rotation that a small change of p makes, up to a factor near one.
    HWY_INLINE Spin add_rotation(const Spin& sum, const Spin& change) const {
      return add_product(sum, axes, change);
    }
  };

  struct Frame {
    Matrix directors;

    HWY_INLINE Frame() : directors{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {}
    HWY_INLINE const Vector& tangent() const { return directors.z; }

    /// Crosses a joint. G is (1 + a²) times the mean of the frames on its two sides.
    HWY_INLINE Joint cross(const Spin& a, const Real& one_plus_square) {
      const auto& [d1, d2, d3] = directors;
      const Vector axis = directors * a;
      const Matrix g{d1 + d2 * a.z - d3 * a.y + axis * a.x, d2 + d3 * a.x - d1 * a.z + axis * a.y,
                     d3 + d1 * a.y - d2 * a.x + axis * a.z};
      const Real scale = 2 * reciprocal(one_plus_square);
      directors = {g.x * scale - d1, g.y * scale - d2, g.z * scale - d3};
      return {g};
    }
  };

  /// How a joint turns, given the motion of its parent: Lᵀ ω_joint = free − Vᵀ (v, ω).
  struct Response {
    Matrix to_velocity, to_spin;
    Spin free;
    Real l21, l31, l32;

    HWY_INLINE Spin relative_spin(const Vector& velocity, const Spin& parent_spin) const {
      const Spin r = subtract_product(subtract_product(free, to_spin.transposed(), parent_spin),
                                      to_velocity.transposed(), velocity);
      const Real y = r.y - l32 * r.z;
      return {r.x - l31 * r.z - l21 * y, y, r.z};
    }
  };

  /// All that lies beyond a point of the rod. To give it the motion (v, ω) there takes the force
  /// A v + B ω − `force` and the moment Bᵀ v + D ω − `moment`.
  struct Outboard {
    Vector force;
    Spin moment;
    Symmetric a;
    Matrix b;
    Symmetric d;

    HWY_INLINE Outboard(const Vector& tip_force, const Spin& tip_moment)
        : force(tip_force), moment(tip_moment), a{0, 0, 0, 0, 0, 0}, b(a.full()), d(a) {}

    /// Moves the impedance from a segment's far end to its near end, and adds the segment's own:
    /// B' = B − (A + normal/2) t̂, and D' = D + t̂ B' + (t̂ B)ᵀ, where that leaves normal/2 for the
    /// normal/3 of a uniform bar.
    HWY_INLINE void add_segment(const Vector& t, const SegmentImpedance<Real>& own) {
      const Matrix lever = a.plus_identity(0.5 * own.normal).full();
      const Matrix shifted{b.x + lever.z * t.y - lever.y * t.z, b.y + lever.x * t.z - lever.z * t.x,
                           b.z + lever.y * t.x - lever.x * t.y};
      const Real bar = own.normal * (1.0 / 6);
      const Matrix sum = d.plus_identity(own.turning - bar).plus_dyad(own.spinning + bar, t).full();
      const Matrix half =
          Matrix{add_cross(sum.x, t, b.x), add_cross(sum.y, t, b.y), add_cross(sum.z, t, b.z)}.transposed();
      d = Symmetric::of({add_cross(half.x, t, shifted.x), add_cross(half.y, t, shifted.y),
                         add_cross(half.z, t, shifted.z)});
      b = shifted;
      a = a.plus_identity(own.normal).plus_dyad(own.excess, t);
    }

    /// Eliminates a joint's own turning.
    HWY_INLINE void add_joint(const Spring& spring, Response& response) {
      const Symmetric e = d + spring.impedance;

      // E = L Δ Lᵀ, from minors, so that no division waits for another.
      const Real minor_yy = e.xx * e.yy - e.xy * e.xy;
      const Real minor_yz = e.xx * e.yz - e.xy * e.xz;
      const Real minor_zz = e.xx * e.zz - e.xz * e.xz;
      const Real leading = e.xx * minor_yy;
      const Real shared = reciprocal(leading);
      const Real over_minor = e.xx * shared;
      const Vector inverse{minor_yy * shared, e.xx * over_minor,
                           leading * reciprocal(minor_yy * minor_zz - minor_yz * minor_yz)};
      const Real l21 = e.xy * inverse.x, l31 = e.xz * inverse.x, l32 = minor_yz * over_minor;

      // U = (B; D) L⁻ᵀ and V = U Δ⁻¹. The impedance loses V Uᵀ.
      const auto eliminate = [&](const auto& m) HWY_ATTR {
        const auto y = m.y - m.x * l21;
        return std::remove_cvref_t<decltype(m)>{m.x, y, m.z - m.x * l31 - y * l32};
      };
      const auto divide = [&](const auto& m) HWY_ATTR {
        return std::remove_cvref_t<decltype(m)>{m.x * inverse.x, m.y * inverse.y, m.z * inverse.z};
      };
      const Spin drive = eliminate(moment - spring.moment);
      const Matrix u_spin = eliminate(d.full());
      const Matrix v_spin = divide(u_spin);
      d = Symmetric::of(subtract_outer(d.full(), v_spin, u_spin));
      moment = subtract_product(moment, v_spin, drive);
      const Matrix u_velocity = eliminate(b);
      const Matrix v_velocity = divide(u_velocity);
      b = subtract_outer(b, u_velocity, v_spin);
      a = Symmetric::of(subtract_outer(a.full(), v_velocity, u_velocity));
      force = subtract_product(force, v_velocity, drive);
      response = {v_velocity, v_spin, divide(drive), l21, l31, l32};
    }
  };
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
