// Keeps what the sweep's elimination leaves, for further right-hand sides.

#if defined(METACHRON_FACTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_FACTORS_INL
#undef METACHRON_FACTORS_INL
#else
#define METACHRON_FACTORS_INL
#endif

#include "rod/exchange.hpp"
#include "rod/simd/history-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Fills in a table with FactorLayout's rows.
template <class Model>
class FactorWriter {
 public:
  using Real = typename Model::Real;
  using Vector = typename Model::Vector;

  HWY_INLINE FactorWriter(const Chain& chain, Rows<Real> pack, double* table)
      : table_{table}, segments_(chain.segments()), unit_(Units<Real>(pack).per_force_density()) {}

  HWY_INLINE bool are_wanted() const { return table_.pack != nullptr; }

  HWY_INLINE void write_heading(Rows<Real> pack) const {
    table_.set(FactorLayout::direction_cosine, pack.get(PackLayout::direction_cosine));
    table_.set(FactorLayout::direction_sine, pack.get(PackLayout::direction_sine));
  }

  /// Right after the joint's elimination, with the inverse of its pivots.
  HWY_NOINLINE void write_joint(Index j, const Work<Model>& work, const typename Model::Spin inverse) const {
    const JointFactors<Real> factors = work.response.factors(inverse * unit_);
    const Symmetric3<Real>& m = factors.from_moment;
    table_.set(FactorLayout::tangent(j), Model::in_space(work.tangent));
    table_.set(FactorLayout::from_moment(j), Vector3<Real>{m.xx, m.xy, m.xz});
    table_.set(FactorLayout::from_moment(j) + 3, Vector3<Real>{m.yy, m.yz, m.zz});
    write_matrix(FactorLayout::from_spin(j), factors.from_spin);
    write_matrix(FactorLayout::from_velocity(j), factors.from_velocity);
  }

  HWY_INLINE void write_sliding(Index j, const Work<Model>& work, const SlidingWork<Model>& sliding) const {
    const Index row = FactorLayout::sliding(segments_, j);
    table_.set(row, Model::in_space(work.joint.sliding_axis()));
    table_.set(row + 3, Model::in_space(sliding.from_sliding));
  }

  /// After a solve at some phase, and after one a radian later. By reciprocity, the motion that a shift of
  /// the phase causes is also the pattern of forces that shifts it, by `compliance` per unit.
  HWY_NOINLINE void begin_phase(const Work<Model>* work) const {
    for (Index j = 0; j < segments_; ++j) table_.set(FactorLayout::phase(j), midpoint_velocity(work, j));
  }
  HWY_NOINLINE void end_phase(const Work<Model>* work, const Real& compliance) const {
    const Real scale = sqrt(max(compliance, 0) * unit_);
    for (Index j = 0; j < segments_; ++j) {
      const auto before = table_.template get<Vector3<Real>>(FactorLayout::phase(j));
      table_.set(FactorLayout::phase(j), (midpoint_velocity(work, j) - before) * scale);
    }
  }

 private:
  HWY_INLINE void write_matrix(Index row, const Matrix3<Real>& matrix) const {
    table_.set(row, matrix.x);
    table_.set(row + 3, matrix.y);
    table_.set(row + 6, matrix.z);
  }

  static HWY_INLINE Vector3<Real> midpoint_velocity(const Work<Model>* work, Index j) {
    const Vector far = work[j].result.velocity;
    return Model::in_space((j > 0 ? far + work[j - 1].result.velocity : far) * 0.5);
  }

  const Rows<Real> table_;
  const Index segments_;
  const Real unit_;  ///< a drag in the deck's units, in those of the chain
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
