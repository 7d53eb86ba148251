#include "rod/cross_section.hpp"

#include <algorithm>
#include <cmath>

namespace metachron {
namespace {

double interpolate(const std::vector<double>& profile, double fraction) {
  if (profile.size() == 1) return profile.front();
  const double place = fraction * static_cast<double>(profile.size() - 1);
  const std::size_t left = std::min(static_cast<std::size_t>(place), profile.size() - 2);
  return std::lerp(profile[left], profile[left + 1], place - static_cast<double>(left));
}

}  // namespace

CrossSection section_at(const RodSettings& rod, double arclength) {
  const double fraction = arclength / rod.length;
  const double scale = std::lerp(1.0, rod.taper, fraction);
  const double area = scale * scale;
  const double second_moment = area * area;
  const double stiffness = second_moment * interpolate(rod.stiffness_profile, fraction);
  return {.radius = rod.radius * scale,
          .bending_stiffness = rod.bending_stiffness * stiffness,
          .twist_stiffness = rod.twist_stiffness * stiffness,
          .mass_per_length = rod.mass_per_length * area,
          .rotary_inertia = rod.rotary_inertia * second_moment,
          .internal_viscosity = rod.internal_viscosity * second_moment};
}

CrossSection joint_section(const RodSettings& rod, int joint) {
  return section_at(rod, (joint == 0 ? 0.25 : joint) * rod.length / rod.segments);
}

CrossSection segment_section(const RodSettings& rod, int segment) {
  return section_at(rod, (segment + 0.5) * rod.length / rod.segments);
}

}  // namespace metachron
