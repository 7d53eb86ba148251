#pragma once

#include <functional>

#include "rod/settings.hpp"

namespace metachron {

/// The rod's cross-section at one arclength, with taper and stiffness profile applied.
struct CrossSection {
  double radius;
  double bending_stiffness;
  double twist_stiffness;
  double mass_per_length;
  double rotary_inertia;
  double internal_viscosity;
};

CrossSection section_at(const RodSettings& rod, double arclength);

/// Whether the section is the same all along the rod.
bool is_uniform(const RodSettings& rod);

/// The section of a uniform rod that gives way to a moment as much as the stretch that a joint stands for.
/// Its stiffnesses and viscosity are harmonic means over the stretch; the rest is that of its middle.
CrossSection joint_section(const RodSettings& rod, int joint);

/// The section in the middle of a segment.
CrossSection segment_section(const RodSettings& rod, int segment);

/// Calls `add(s, weight)` for the points of a quadrature rule from one arclength to another, which follows
/// 1 / EI(s) to about eight digits however quickly that changes.
void for_quadrature_points(const RodSettings& rod, double from, double to,
                           const std::function<void(double, double)>& add);

}  // namespace metachron
