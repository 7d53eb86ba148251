#pragma once

#include <array>
#include <complex>

#include "physics/fluid/layers.hpp"

namespace metachron {

/// What a top does to the flow of one wave vector along the wall, for a unit viscosity of the lower fluid.
/// In that fluid it is a correction to the half-space's flow. In the mucus it is the whole flow.
///
/// Between a target and a source, the flow across the wave vector is the product of their `across`. The flow
/// in its vertical plane has the stream function g = Σ stream[i] stream[i]: the mobility is ∂z ∂z' g along
/// the wave vector, k² g upward, and i k ∂z g from an upward force to the flow along. It is analytic in the
/// wave number k, within 62° of the real axis.
class TopModes {
 public:
  using Complex = std::complex<double>;
  struct Factor {
    Complex across;
    std::array<Complex, 2> stream, slope;  ///< and its derivative by the height
  };

  /// For blobs of this radius, by Faxén's law.
  TopModes(const Layers& layers, Complex wave_number, double radius);

  /// In the lower fluid.
  Factor source(double height) const;
  Factor target(double height) const;

  /// What takes the place of a target's `slope` for the pressure there, times i.
  std::array<Complex, 2> pressure(double height) const;
  /// The target's factors for the shear stress on the wall, in `across` and `slope`.
  Factor wall_shear() const;

 private:
  Factor in_mucus(double height) const;

  Layers layers_;
  Complex k_, faxen_;
  Complex across_;                                 ///< the correction over the two sources' factors
  std::array<std::array<Complex, 2>, 2> streams_;  ///< the same
  Complex slip_across_;                            ///< the whole flow at the ceiling over the source's factor
  std::array<Complex, 2> slip_along_;
};

}  // namespace metachron
