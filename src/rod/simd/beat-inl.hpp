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

  /// Becomes its own derivative by the phase in radians.
  HWY_INLINE void differentiate() {
    has_mean_ = false;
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

  HWY_INLINE Spin at(int joint) const {
    const Triple* terms = &series_.coefficient(joint, 0);
    Vector3<Real> sum = broadcast(has_mean_ ? terms[0] : Triple{});
    if (std::is_same_v<Spin, Real> || in_plane_) {
      for (int n = 0; n < harmonics_; ++n) {
        sum.y = sum.y + cosines_[n] * terms[2 * n + 1][1] + sines_[n] * terms[2 * n + 2][1];
      }
    } else {
      for (int n = 0; n < harmonics_; ++n) {
        sum = sum + broadcast(terms[2 * n + 1]) * cosines_[n] + broadcast(terms[2 * n + 2]) * sines_[n];
      }
    }
    return Model::spin(sum);
  }

 private:
  static HWY_INLINE Vector3<Real> broadcast(const Triple& v) { return {v[0], v[1], v[2]}; }

  const CurvatureSeries& series_;
  const int harmonics_;
  const bool in_plane_;
  bool has_mean_ = true;
  Real cosines_[CurvatureSeries::most_harmonics], sines_[CurvatureSeries::most_harmonics];
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
