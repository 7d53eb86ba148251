#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "rod/beat_rows.hpp"
#include "rod/exchange.hpp"
#include "rod/loads.hpp"
#include "rod/motors.hpp"
#include "rod/settings.hpp"
#include "rod/surroundings.hpp"
#include "rod/totals.hpp"

namespace metachron {

/// A segment's own impedance, for unit length and tangent t. It resists velocity by 2 `half_normal` I +
/// `excess` t tᵀ as if half of that sat at either end, and turning by `turning` I + `spinning` t tᵀ besides.
template <class Real>
struct SegmentImpedance {
  Real half_normal, excess, turning, spinning;
};

/// A uniform bar resists turning about its end by normal/3, where its two halves at the ends would by
/// normal/2.
inline SegmentImpedance<double> impedance_of(const Drag& drag) {
  return {drag.normal / 2, drag.tangential - drag.normal, -drag.normal / 6, drag.spin + drag.normal / 6};
}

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

/// What the packs hold of each rod if rods differ. In its own units, each has the chain's joints.
struct OwnParts {
  bool any = false;           ///< its drag, its inertia and its rule for steps
  int beat_terms = 0;         ///< the leading terms of its preferred rotations
  bool adds_to_beat = false;  ///< whether those add to a multiple of the chain's, or take their place
};

/// One rod, or what all rods of a carpet share: N rigid segments, with a joint at the near end of each.
/// A joint that turns by θ about n has the rotation c = 4 tan(θ/4) n. Its energy is ½ (c − c°) B (c − c°).
///
/// Lengths are in segments and moments in EI / h. That saves the kernels every multiplication by h,
/// and makes their arithmetic the same in any units of length and force.
struct Chain {
  Chain(const RodSettings& rod, LoadSet its_loads, Surroundings its_fluid, CurvatureSeries preferred);

  int segments() const { return static_cast<int>(links.size()); }
  /// About the strongest background flow per height.
  Triple shear() const { return load_scale.shear_rate; }
  bool has_shear() const { return shear() != Triple{}; }
  bool varies_in_time() const { return loads.formulas.uses(of_time) || curvature.uses(of_time); }
  bool varies_by_place() const { return loads.formulas.uses(of_place) || curvature.uses(of_place); }
  /// Up to when, from `start` toward `end`, a step may go without passing over anything in a formula.
  double next_look(const StraightRod& rod, double start, double end) const {
    return curvature.next_look(rod, start, loads.formulas.next_look(rod, start, end));
  }
  Freedom freedom() const {
    return motors ? Freedom::sliding : motor_friction > 0 ? Freedom::phase : Freedom::none;
  }
  bool base_moves() const { return base != RodBase::clamped; }
  bool has_inertia() const { return has_mass || has_rotary_inertia; }
  /// Turns a force per length into that on a segment, in the chain's units; and a segment's drag too.
  double per_force_density() const { return length_unit * length_unit / moment_unit; }

  RodModel model;
  RodBase base;
  double length_unit;
  double moment_unit;
  Pair clamp;  ///< the cosine and sine of half the tilt
  std::vector<Link> links;
  std::vector<double> areas;  ///< of the segments' cross-sections, over that at the base
  BeatRows beat;              ///< the preferred rotations
  FormulaTable curvature;     ///< a rest curvature that `beat` cannot hold; its sites are the joints
  LoadSet loads;
  LoadScale load_scale;  ///< in the chain's units
  Surroundings fluid;    ///< in the deck's
  double motor_friction = 0;  ///< γ in γ (φ̇ − 2π f) = −∂E/∂φ; zero for a phase that ignores the load
  std::optional<Motors> motors;
  TotalsLayout totals;

  OwnParts own;
  mutable std::shared_ptr<Chain> scratch;  ///< for chain_in

  // Which terms are there at all.
  bool has_mass;
  bool has_rotary_inertia;
};

}  // namespace metachron
