#pragma once

#include <vector>

#include "rod/beat_rows.hpp"
#include "rod/loads.hpp"
#include "rod/settings.hpp"
#include "rod/surroundings.hpp"

namespace metachron {

/// A segment's own impedance, for unit length and tangent t. It resists velocity by 2 `half_normal` I +
/// `excess` t tᵀ as if half of that sat at either end, and turning by `turning` I + `spinning` t tᵀ besides.
template <class Real>
struct SegmentImpedance {
  Real half_normal, excess, turning, spinning;
};

/// A joint and the segment beyond it, in the chain's units.
struct Link {
  double bending;    ///< moment per rotation
  double twisting;   ///< the same about the tangent
  double viscosity;  ///< moment per rate of rotation
  Drag drag;
  double mass;
  double rotary_inertia;
  SegmentImpedance<double> impedance{};  ///< of the drag
};

/// What all rods of a carpet share: N rigid segments, with a joint at the near end of each.
/// A joint that turns by θ about n has the rotation c = 4 tan(θ/4) n. Its energy is ½ (c − c°) B (c − c°).
///
/// Lengths are in segments and moments in EI / h. That saves the kernels every multiplication by h,
/// and makes their arithmetic the same in any units of length and force.
struct Chain {
  Chain(const RodSettings& rod, LoadSet its_loads, Surroundings its_fluid, CurvatureSeries preferred);

  int segments() const { return static_cast<int>(links.size()); }
  /// The background flow per height, and half its vorticity.
  Triple shear() const { return {fluid.shear_rate[0], fluid.shear_rate[1], 0}; }
  Triple flow_spin() const { return {-fluid.shear_rate[1] / 2, fluid.shear_rate[0] / 2, 0}; }
  bool has_shear() const { return fluid.shear_rate != Pair{}; }
  /// Turns a force per length into that on a segment, in the chain's units; and a segment's drag too.
  double per_force_density() const { return length_unit * length_unit / moment_unit; }

  RodModel model;
  double length_unit;
  double moment_unit;
  std::vector<Link> links;
  BeatRows beat;  ///< the preferred rotations
  LoadSet loads;
  LoadScale load_scale;  ///< in the chain's units
  Surroundings fluid;    ///< in the deck's
  double motor_friction = 0;  ///< γ in γ (φ̇ − 2π f) = −∂E/∂φ; zero for a phase that ignores the load

  // Which terms are there at all.
  bool has_mass;
  bool has_rotary_inertia;
};

}  // namespace metachron
