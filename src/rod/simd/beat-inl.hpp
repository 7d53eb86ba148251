// The preferred rotations of the joints at each lane's phase.

#if defined(METACHRON_BEAT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_BEAT_INL
#undef METACHRON_BEAT_INL
#else
#define METACHRON_BEAT_INL
#endif

#include "rod/chain.hpp"
#include "rod/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Holds the weights of the Fourier series' terms.
template <class Model>
class Beat {
 public:
  using Real = typename Model::Real;
  using Spin = typename Model::Spin;

  HWY_INLINE explicit Beat(const Chain& chain) : rows_(chain.beat), terms_(chain.beat.terms()) {}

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
  HWY_INLINE void write_constants(Spin* joints) const { write(false, joints); }
  HWY_INLINE void write_beating(Spin* joints) const { write(true, joints); }

 private:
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

  const BeatRows& rows_;
  const int terms_;
  bool has_mean_ = true;
  Real weights_[2 * CurvatureSeries::most_harmonics + 1];
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
