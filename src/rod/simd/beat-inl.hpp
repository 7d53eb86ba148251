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

  HWY_INLINE explicit Beat(const Chain& chain)
      : series_(chain.preferred), harmonics_(series_.harmonics()), in_plane_(chain.beats_in_plane) {}

  HWY_INLINE void set_phase(const Real& cycles) {
    if (harmonics_ == 0) return;
    const Real angle = two_pi * (cycles - ceil(cycles - 0.5));
    const Real c = cos(angle), s = sin(angle);
    cosines_[0] = c;
    sines_[0] = s;
    for (int n = 1; n < harmonics_; ++n) {
      cosines_[n] = cosines_[n - 1] * c - sines_[n - 1] * s;
      sines_[n] = sines_[n - 1] * c + cosines_[n - 1] * s;
    }
  }

  /// Becomes its own derivative by the phase in radians, but for the mean.
  HWY_INLINE void differentiate() {
    for (int n = 0; n < harmonics_; ++n) {
      const Real cosine = cosines_[n];
      cosines_[n] = sines_[n] * -(n + 1.0);
      sines_[n] = cosine * (n + 1.0);
    }
  }

  /// Moves on by an angle, to first order.
  HWY_INLINE void shift(const Beat& slope, const Real& angle) {
    for (int n = 0; n < harmonics_; ++n) {
      cosines_[n] = cosines_[n] + slope.cosines_[n] * angle;
      sines_[n] = sines_[n] + slope.sines_[n] * angle;
    }
  }

  /// Gives the joints' values in turn, from the base. A loop holds it in registers.
  class Walk {
   public:
    HWY_INLINE explicit Walk(const Beat& beat)
        : beat_(beat),
          terms_(&beat.series_.coefficient(0, 0)),
          harmonics_(beat.harmonics_),
          in_plane_(beat.in_plane_) {}

    template <bool with_mean = true>
    HWY_INLINE Spin next() {
      Vector3<Real> sum = broadcast(with_mean ? *terms_ : Triple{});
      ++terms_;
      const Real *cosine = beat_.cosines_, *sine = beat_.sines_;
      const Triple* const end = terms_ + 2 * harmonics_;
      if (std::is_same_v<Spin, Real> || in_plane_) {
        for (; terms_ != end; terms_ += 2) sum.y = sum.y + *cosine++ * terms_[0][1] + *sine++ * terms_[1][1];
      } else {
        for (; terms_ != end; terms_ += 2)
          sum = sum + broadcast(terms_[0]) * *cosine++ + broadcast(terms_[1]) * *sine++;
      }
      return Model::spin(sum);
    }

   private:
    const Beat& beat_;
    const Triple* terms_;
    const int harmonics_;
    const bool in_plane_;
  };

 private:
  static HWY_INLINE Vector3<Real> broadcast(const Triple& v) { return {v[0], v[1], v[2]}; }

  const CurvatureSeries& series_;
  const int harmonics_;
  const bool in_plane_;
  Real cosines_[CurvatureSeries::most_harmonics], sines_[CurvatureSeries::most_harmonics];
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
