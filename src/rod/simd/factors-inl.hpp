// Keeps what the sweep's elimination leaves, for further right-hand sides.

#if defined(METACHRON_FACTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_FACTORS_INL
#undef METACHRON_FACTORS_INL
#else
#define METACHRON_FACTORS_INL
#endif

#include "rod/exchange.hpp"
#include "rod/simd/history-inl.hpp"
#include "rod/simd/segment-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Fills in a table with FactorLayout's rows.
template <class Model>
class FactorWriter {
 public:
  using Real = typename Model::Real;
  using Vector = typename Model::Vector;

  HWY_INLINE FactorWriter(const Chain& chain, Rows<Real> pack, double* table)
      : table_{table},
        axes_(LaneAxes<Real>::of(pack)),
        segments_(chain.segments()),
        unit_(Units<Real>(pack).per_force_density()) {}

  HWY_INLINE bool are_wanted() const { return table_.pack != nullptr; }

  /// Right after the joint's elimination, with the inverse of its pivots.
  HWY_NOINLINE void write_joint(Index j, const Work<Model>& work, const typename Model::Spin inverse) const {
    const JointFactors<Real> factors = work.response.factors(inverse * unit_);
    const auto m = Symmetric3<Real>::of(axes_.into_carpet(factors.from_moment.full()));
    table_.set(FactorLayout::tangent(j), in_carpet(work.tangent));
    table_.set(FactorLayout::from_moment(j), Vector3<Real>{m.xx, m.xy, m.xz});
    table_.set(FactorLayout::from_moment(j) + 3, Vector3<Real>{m.yy, m.yz, m.zz});
    write_matrix(FactorLayout::from_spin(j), axes_.into_carpet(factors.from_spin));
    write_matrix(FactorLayout::from_velocity(j), axes_.into_carpet(factors.from_velocity));
  }

  HWY_INLINE void write_sliding(Index j, const Work<Model>& work, const SlidingWork<Model>& sliding) const {
    const Index row = FactorLayout::sliding(segments_, j);
    table_.set(row, in_carpet(work.joint.sliding_axis()));
    table_.set(row + 3, in_carpet(sliding.from_sliding));
  }

  /// After a solve at some phase, and after one a radian later. By reciprocity, the motion that a shift of
  /// the phase causes is also the pattern of forces that shifts it, by `compliance` per unit.
  HWY_NOINLINE void begin_phase(const Work<Model>* work, const Vector& of_base) const {
    for (Index j = 0; j < segments_; ++j)
      table_.set(FactorLayout::phase(j), midpoint_velocity(work, j, of_base));
    table_.set(FactorLayout::base_phase(segments_), in_carpet(of_base));
  }
  HWY_NOINLINE void end_phase(const Work<Model>* work, const Vector& of_base, const Real& compliance) const {
    const Real scale = sqrt(max(compliance, 0) * unit_);
    const auto finish = [&](Index row, const Vector3<Real>& velocity) METACHRON_LAMBDA {
      table_.set(row, (velocity - table_.template get<Vector3<Real>>(row)) * scale);
    };
    for (Index j = 0; j < segments_; ++j) finish(FactorLayout::phase(j), midpoint_velocity(work, j, of_base));
    finish(FactorLayout::base_phase(segments_), in_carpet(of_base));
  }

 private:
  HWY_INLINE void write_matrix(Index row, const Matrix3<Real>& matrix) const {
    table_.set(row, matrix.x);
    table_.set(row + 3, matrix.y);
    table_.set(row + 6, matrix.z);
  }

  HWY_INLINE Vector3<Real> in_carpet(const auto& v) const { return axes_.into_carpet(Model::in_space(v)); }

  HWY_INLINE Vector3<Real> midpoint_velocity(const Work<Model>* work, Index j, const Vector& of_base) const {
    return in_carpet((work[j].result.velocity + (j > 0 ? work[j - 1].result.velocity : of_base)) * 0.5);
  }

  const Rows<Real> table_;
  const LaneAxes<Real> axes_;
  const Index segments_;
  const Real unit_;  ///< a drag in the deck's units, in those of the chain
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
