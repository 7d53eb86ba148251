// The preferred rotations of the joints at each lane's phase.

#if defined(METACHRON_BEAT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_BEAT_INL
#undef METACHRON_BEAT_INL
#else
#define METACHRON_BEAT_INL
#endif

#include "rod/simd/formulas-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Holds the weights of the Fourier series' terms.
template <class Model>
class Beat {
 public:
  using Real = typename Model::Real;
  using Spin = typename Model::Spin;

  /// `table` is for the curvature's formulas.
  HWY_INLINE Beat(const Chain& chain, Rows<Real> pack, double* table)
      : chain_(chain),
        rows_(chain.beat),
        pack_(pack),
        table_{table},
        terms_(chain.beat.terms()),
        is_shared_(chain.own.beat_terms == 0 && chain.curvature.is_empty()) {}

  /// Only for a curvature with formulas. Returns each lane's fault.
  HWY_INLINE Real set_time(const Real& time) const {
    return work_out<Model>(chain_.curvature, chain_.segments(), pack_, time, table_.pack, 0);
  }

  HWY_INLINE void set_phase(const Real& cycles) {
    if (terms_ == 1) return;
    const Real angle = two_pi * (cycles - ceil(cycles - 0.5));
    const Real c = weights_[1] = cos(angle), s = weights_[2] = sin(angle);
    for (int term = 3; term < terms_; term += 2) {
      weights_[term] = weights_[term - 2] * c - weights_[term - 1] * s;
      weights_[term + 1] = weights_[term - 1] * c + weights_[term - 2] * s;
    }
  }

  /// Becomes its own derivative by the phase in radians.
  HWY_INLINE void differentiate() {
    has_mean_ = false;
    for (int n = 1; 2 * n < terms_; ++n) {
      const Real cosine = weights_[2 * n - 1];
      weights_[2 * n - 1] = weights_[2 * n] * -n;
      weights_[2 * n] = cosine * n;
    }
  }

  /// Moves on by an angle, to first order.
  HWY_INLINE void shift(const Beat& slope, const Real& angle) {
    for (int term = 1; term < terms_; ++term) weights_[term] = weights_[term] + slope.weights_[term] * angle;
  }

  /// Writes the components that do not depend on the phase. `joints` has room for BeatRows::joints().
  HWY_INLINE void write_constants(Spin* joints) const {
    if (is_shared_) write(false, joints);
  }
  HWY_INLINE void write_beating(Spin* joints) const { is_shared_ ? write(true, joints) : write_own(joints); }

 private:
  HWY_NOINLINE void write_own(Spin* joints) const {
    const PackLayout layout(chain_, Model::model);
    const Rows<Real> pack = pack_;
    const int terms = chain_.own.beat_terms, segments = chain_.segments();
    const bool adds = terms == 0 || chain_.own.adds_to_beat, has_mean = has_mean_;
    if (adds) {
      write(false, joints);
      write(true, joints);
    }
    for (Index j = 0; terms > 0 && j < segments; ++j) {
      Spin sum = has_mean ? pack.template get<Spin>(layout.own_beat(j, 0)) : Model::spin({0, 0, 0});
      if (adds) sum = sum + joints[j] * pack.get(layout.own_amplitude());
      for (int term = 1; term < terms; ++term)
        sum = sum + pack.template get<Spin>(layout.own_beat(j, term)) * weights_[term];
      joints[j] = sum;
    }
    const std::span slots = chain_.curvature.slots();
    for (int j = 0; has_mean && !slots.empty() && j < segments; ++j) {
      const auto part = [&](int c)
                            METACHRON_LAMBDA { return table_.get(slots[c].row + j * slots[c].stride); };
      joints[j] = joints[j] + Model::spin({part(0), part(1), part(2)}) *
                                  (pack.get(PackLayout::length_unit) * joint_span(j));
    }
  }
  HWY_INLINE void write(bool beating, Spin* joints) const {
    if constexpr (std::is_same_v<Spin, Real>) {
      if (rows_.beats(1) == beating) write_component(1, joints, [](Spin& joint) -> Real& { return joint; });
    } else {
      for (int c = 0; c < 3; ++c) {
        const auto member = std::array{&Spin::x, &Spin::y, &Spin::z}[c];
        if (rows_.beats(c) == beating)
          write_component(c, joints, [member](Spin& joint) -> Real& { return joint.*member; });
      }
    }
  }

  /// A few joints at a time, so that each weight is loaded once for all, and no sum waits for another.
  template <class Component>
  HWY_NOINLINE void write_component(int c, Spin* joints, Component component) const {
    constexpr int block = BeatRows::block;
    const Index stride = rows_.joints(), terms = rows_.beats(c) ? terms_ : 1;
    const double* means = has_mean_ ? rows_.row(c, 0) : rows_.zeros();
    const double* series = rows_.row(c, 0);
    for (Index first = 0; first < stride; first += block) {
      Real sums[block];
      for (int i = 0; i < block; ++i) sums[i] = means[first + i];
      for (Index term = 1; term < terms; term += 2) {
        const double *cosines = series + term * stride + first, *sines = cosines + stride;
        for (int i = 0; i < block; ++i)
          sums[i] = sums[i] + weights_[term] * cosines[i] + weights_[term + 1] * sines[i];
      }
      for (int i = 0; i < block; ++i) component(joints[first + i]) = sums[i];
    }
  }

  const Chain& chain_;
  const BeatRows& rows_;
  const Rows<Real> pack_, table_;
  const int terms_;
  const bool is_shared_;
  bool has_mean_ = true;
  Real weights_[2 * CurvatureSeries::most_harmonics + 1];
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
