#pragma once

#include <vector>

#include "support/types.hpp"

namespace metachron {

enum class RodModel { spatial, planar, reduced };
enum class RodStart { preferred, straight };

/// The deck's [rod]. CrossSection properties are those at the base. Units: length L, time T, force F.
struct RodSettings {
  RodModel model = RodModel::spatial;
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
  Triple rest_curvature{};  ///< κ1, κ2, twist, 1/L
  RodStart start = RodStart::preferred;
  double flaw = 0;  ///< the size of a random bend in the starting shape, in rod lengths
};

}  // namespace metachron
