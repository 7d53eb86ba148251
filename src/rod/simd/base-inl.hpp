// A base that moves: pinned, free, or carried by a body.
//
// The rod is still solved in the axes that its base started with, and the clamp turns within those. Its place
// obeys BDF2, and so does the rotation vector that leads from its last orientation. That vector's rate
// differs from the spin only by a term of second order in the step.

#if defined(METACHRON_BASE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_BASE_INL
#undef METACHRON_BASE_INL
#else
#define METACHRON_BASE_INL
#endif

#include "rod/simd/history-inl.hpp"
#include "rod/simd/segment-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// After a further turn by the angle |v| about v.
template <class Real>
HWY_NOINLINE Quaternion<Real> turned(const Quaternion<Real>& q, const Vector3<Real>& v) {
  const Real angle = sqrt(dot(v, v) + 1e-200), cosine = cos(angle * 0.5);
  const Vector3<Real> axis = v * (sin(angle * 0.5) / angle),
                      u = add_cross(q.u * cosine + axis * q.w, axis, q.u);
  const Real w = cosine * q.w - dot(axis, q.u), correction = 1.5 - 0.5 * add_dot(w * w, u, u);
  return {w * correction, u * correction};
}

/// Of a matrix that has no negative eigenvalue. `least` is added to its diagonal.
template <class Real>
HWY_INLINE Matrix3<Real> inverse_of(const Symmetric3<Real>& symmetric, const Real& least) {
  const Real scale = reciprocal(symmetric.xx + symmetric.yy + symmetric.zz + least);
  const Matrix3<Real> m = (symmetric.plus_identity(least) * scale).full();
  const Vector3<Real> first = cross(m.y, m.z);
  const Real factor = scale * reciprocal(dot(m.x, first));
  return {first * factor, cross(m.z, m.x) * factor, cross(m.x, m.y) * factor};
}

template <class Model>
class MovingBase {
 public:
  using Real = typename Model::Real;
  using Motion = BaseMotion<Model>;

  HWY_INLINE MovingBase(const Chain& chain, Rows<Real> pack) : chain_(chain), history_(chain, pack) {}

  /// The motion that would end the step at the extrapolated state.
  HWY_NOINLINE Motion extrapolated(const StepRule& rule, const Bdf2<Real>& bdf) const {
    const Extrapolation<Model> guess(rule, bdf);
    return {Model::vector(guess.advance(get(BaseLayout::shift), get(BaseLayout::velocity)) * bdf.over_beta),
            Model::spin(guess.advance(get(BaseLayout::turn), get(BaseLayout::spin)) * bdf.over_beta)};
  }

  // Over a step that ends with this motion.
  HWY_INLINE Vector3<Real> shift(const Bdf2<Real>& bdf, const Motion& motion) const {
    return get(BaseLayout::shift) * bdf.memory + Model::in_space(motion.velocity) * bdf.beta;
  }
  HWY_INLINE Vector3<Real> turn(const Bdf2<Real>& bdf, const Motion& motion) const {
    return get(BaseLayout::turn) * bdf.memory + Model::in_space(motion.spin) * bdf.beta;
  }

  // At the step's start.
  HWY_INLINE Quaternion<Real> clamp() const {
    return history_.rows.template get<Quaternion<Real>>(row(BaseLayout::orientation));
  }
  HWY_INLINE Vector3<Real> root() const { return root_at(get(BaseLayout::offset)); }

  /// Puts the pack's root and clamp where such a step would end.
  HWY_NOINLINE void place(const Bdf2<Real>& bdf, const Motion& motion) const {
    history_.rows.set(PackLayout::root, root_at(get(BaseLayout::offset) + shift(bdf, motion)));
    history_.rows.set(PackLayout::clamp, turned(clamp(), turn(bdf, motion)));
  }

  /// The motion at which the whole rod puts no moment on its base, and unless that is pinned, no force.
  HWY_NOINLINE Motion balance(const BodyInSpace<Real> rod, const Real& beta) const {
    // Nothing may resist a straight rod's spin about its axis, or its sliding along that. These are about the
    // rounding of the sweep, which then sets no such motion going.
    const Link& first = chain_.links.front();
    const Real least_turning =
        (beta * first.bending + first.viscosity) * 1e-16 + (rod.d.xx + rod.d.yy + rod.d.zz) * 1e-12;
    if (chain_.base == RodBase::pinned)
      return {Model::vector({0, 0, 0}), Model::spin(inverse_of(in_model(rod.d), least_turning) * rod.moment)};
    const Real trace = rod.a.xx + rod.a.yy + rod.a.zz;
    Symmetric3<Real> sliding = rod.a;
    if constexpr (Model::model == RodModel::planar) sliding.yy = trace;
    const Matrix3<Real> gives = inverse_of(sliding, trace * 1e-12), back = rod.b.transposed(),
                        d = rod.d.full();
    const Matrix3<Real> by_spin{gives * back.x, gives * back.y, gives * back.z};
    const auto turning = Symmetric3<Real>::of({subtract_product(d.x, rod.b, by_spin.x),
                                               subtract_product(d.y, rod.b, by_spin.y),
                                               subtract_product(d.z, rod.b, by_spin.z)});
    const Vector3<Real> drift = gives * rod.force;
    const Vector3<Real> spin =
        inverse_of(in_model(turning), least_turning) * subtract_product(rod.moment, rod.b, drift);
    return {Model::vector(subtract_product(drift, by_spin, spin)), Model::spin(spin)};
  }

  /// Leaves the pack's root and clamp at each lane's state, whether or not it takes the step.
  HWY_NOINLINE void commit(const Bdf2<Real>& bdf, const Motion& motion,
                           const typename Real::Mask& accepted) const {
    const Vector3<Real> by = shift(bdf, motion), around = turn(bdf, motion);
    const Quaternion<Real> orientation = turned(clamp(), around);
    history_.replace(accepted, row(BaseLayout::offset), get(BaseLayout::offset) + by);
    history_.replace(accepted, row(BaseLayout::orientation), orientation.w);
    history_.replace(accepted, row(BaseLayout::orientation) + 1, orientation.u);
    history_.replace(accepted, row(BaseLayout::whole_turn), get(BaseLayout::whole_turn) + around);
    history_.replace(accepted, row(BaseLayout::shift), by);
    history_.replace(accepted, row(BaseLayout::turn), around);
    history_.record(accepted, row(BaseLayout::velocity), row(BaseLayout::velocity_change),
                    Model::in_space(motion.velocity));
    history_.replace(accepted, row(BaseLayout::spin), Model::in_space(motion.spin));
    history_.rows.set(PackLayout::root, root());
    history_.rows.set(PackLayout::clamp, clamp());
  }

  /// The rows of its path within the last step, given the parabola's weights.
  HWY_NOINLINE void write_path(const Real& of_rate, const Real& of_change, Real* rows) const {
    const Vector3<Real> back = get(BaseLayout::spin) * of_rate - get(BaseLayout::turn) * of_change;
    const Quaternion<Real> orientation = turned(clamp(), back);
    const auto put = [rows](int first, const Vector3<Real>& v) METACHRON_LAMBDA {
      rows[first] = v.x;
      rows[first + 1] = v.y;
      rows[first + 2] = v.z;
    };
    put(BaseLayout::offset,
        get(BaseLayout::offset) + get(BaseLayout::velocity) * of_rate - get(BaseLayout::shift) * of_change);
    rows[BaseLayout::orientation] = orientation.w;
    put(BaseLayout::orientation + 1, orientation.u);
    put(BaseLayout::whole_turn, get(BaseLayout::whole_turn) + back);
  }

 private:
  HWY_INLINE Index row(BaseLayout::Row own) const { return history_.layout.base() + own; }
  HWY_INLINE Vector3<Real> get(BaseLayout::Row own) const { return history_.of_base(own); }

  HWY_INLINE Vector3<Real> root_at(const Vector3<Real>& offset) const {
    const Rows<Real> pack = history_.rows;
    return pack.template get<Vector3<Real>>(PackLayout::first_root) +
           LaneAxes<Real>::of(pack).into_carpet(offset * Units<Real>(pack).length);
  }

  /// A planar rod has only the entry for turns about y, and no moment about the other axes.
  static HWY_INLINE Symmetric3<Real> in_model(const Symmetric3<Real>& turning) {
    return Model::model == RodModel::planar ? isotropic(turning.yy) : turning;
  }

  const Chain& chain_;
  const History<Model> history_;
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
