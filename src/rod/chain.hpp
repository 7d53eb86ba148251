#pragma once

#include <vector>

#include "rod/curvature_series.hpp"
#include "rod/settings.hpp"
#include "rod/surroundings.hpp"

namespace metachron {

/// A joint and the segment beyond it, in the chain's units.
struct Link {
  double bending;    ///< moment per Cayley vector
  double twisting;   ///< the same about the tangent
  double viscosity;  ///< moment per rate of Cayley vector
  Drag drag;
  double mass;
  double rotary_inertia;
};

/// What all rods of a carpet share: N rigid segments, with a joint at the near end of each.
///
/// Lengths are in segments and moments in EI / h. That saves the kernels every multiplication by h,
/// and makes their arithmetic the same in any units of length and force.
struct Chain {
  Chain(const RodSettings& rod, const LoadSettings& load, const Surroundings& fluid,
        const CurvatureSeries& curvature);

  int segments() const { return static_cast<int>(links.size()); }

  RodModel model;
  double length_unit;
  double moment_unit;
  std::vector<Link> links;
  CurvatureSeries preferred;  ///< Cayley vectors
  LoadSettings loads;
  Pair shear_rate;
  double motor_friction = 0;  ///< γ in γ (φ̇ − 2π f) = −∂E/∂φ; zero for a phase that ignores the load

  // Which terms are there at all.
  bool has_mass;
  bool has_rotary_inertia;
  bool has_body_force;
  bool has_shear;
  bool beats_in_plane;  ///< only κ2 depends on the phase
};

}  // namespace metachron
