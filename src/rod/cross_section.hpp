#pragma once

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

/// The section in the middle of the stretch of rod that a joint stands for.
CrossSection joint_section(const RodSettings& rod, int joint);

/// The section in the middle of a segment.
CrossSection segment_section(const RodSettings& rod, int segment);

}  // namespace metachron
