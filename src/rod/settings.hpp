#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "formula/formula.hpp"
#include "rod/variation.hpp"

namespace metachron {

enum class RodModel { spatial, planar, reduced };
/// A deck cannot ask for the last, which is that of rods on a free body.
enum class RodBase { clamped, pinned, free, carried };
enum class RodStart { preferred, straight, given, beating };

/// The deck's [rod]. CrossSection properties are those at the base. Units: length L, time T, force F.
struct RodSettings {
  RodModel model = RodModel::spatial;
  RodBase base = RodBase::clamped;
  double length = 0;  ///< L
  double radius = 0;  ///< L
  int segments = 32;
  double bending_stiffness = 0;   ///< EI, F L²
  double twist_stiffness = 0;     ///< GJ, F L²
  double mass_per_length = 0;     ///< ρA, F T² / L²
  double rotary_inertia = 0;      ///< ρI about a diameter, F T²; twice that about the axis
  double internal_viscosity = 0;  ///< η, F L² T
  double taper = 1;               ///< tip radius over base radius
  /// Factors on both stiffnesses at equal distances from base to tip, joined by straight lines.
  std::vector<double> stiffness_profile{1.0};
  Triple rest_curvature{};                  ///< κ1, κ2, twist, 1/L
  std::optional<Formulas> rest_formulas{};  ///< in its place
  double tilt = 0;                          ///< degrees from +z toward the beat direction
  RodStart start = RodStart::preferred;
  /// With a given start: the joints' rotations of the rod with this number. It may throw Error.
  std::function<std::vector<Triple>(Index number, const RodSettings& rod)> given_shape{};
  double flaw = 0;  ///< the size of a random bend in the starting shape, in rod lengths

  RodSettings varied(const Variation& by) const {
    RodSettings rod = *this;
    rod.length *= by.length;
    rod.radius *= by.radius;
    rod.bending_stiffness *= by.stiffness;
    rod.twist_stiffness *= by.stiffness;
    rod.internal_viscosity *= by.stiffness;
    rod.tilt += by.tilt;
    return rod;
  }

  /// Whether the shape at t = 0 builds on the preferred one.
  bool starts_from_preferred() const { return start == RodStart::preferred || start == RodStart::beating; }

  /// Whether the rest curvature depends on more than the arclength, so that no series can hold it.
  bool has_live_curvature() const {
    return rest_formulas &&
           variables_of(*rest_formulas).meets({Variable::t, Variable::x0, Variable::y0, Variable::z0});
  }

  /// The cosine and sine of half the tilt.
  Pair clamp() const { return {std::cos(tilt * (pi / 360)), std::sin(tilt * (pi / 360))}; }
};

}  // namespace metachron
