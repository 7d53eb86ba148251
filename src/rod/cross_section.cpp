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

/// Halves a stretch on which the profile is linear until radius and profile change little, and then takes
/// Gauss's three points.
void add_smooth_stretch(const RodSettings& rod, double from, double to,
                        const std::function<void(double, double)>& add) {
  constexpr double largest_ratio = 1.1, shortest = 1e-14;
  const auto differ = [](double a, double b) { return std::max(a, b) > largest_ratio * std::min(a, b); };
  const double start = from / rod.length, end = to / rod.length;
  const double middle = (from + to) / 2, half = (to - from) / 2;
  if (end - start > shortest &&
      (differ(std::lerp(1.0, rod.taper, start), std::lerp(1.0, rod.taper, end)) ||
       differ(interpolate(rod.stiffness_profile, start), interpolate(rod.stiffness_profile, end)))) {
    add_smooth_stretch(rod, from, middle, add);
    add_smooth_stretch(rod, middle, to, add);
    return;
  }
  add(middle, half * 8 / 9);
  for (const double side : {-1, 1}) add(middle + side * std::sqrt(0.6) * half, half * 5 / 9);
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

bool is_uniform(const RodSettings& rod) {
  return rod.taper == 1 && std::ranges::min(rod.stiffness_profile) == std::ranges::max(rod.stiffness_profile);
}

void for_quadrature_points(const RodSettings& rod, double from, double to,
                           const std::function<void(double, double)>& add) {
  const double between_knots = rod.length / std::max<double>(std::ssize(rod.stiffness_profile) - 1, 1);
  to = std::min(to, rod.length);
  for (auto knot = static_cast<Index>(from / between_knots) + 1; from < to; ++knot) {
    const double end = std::clamp(knot * between_knots, from, to);
    add_smooth_stretch(rod, from, end, add);
    from = end;
  }
}

CrossSection joint_section(const RodSettings& rod, int joint) {
  const double h = rod.length / rod.segments, from = std::max(joint - 0.5, 0.0) * h, to = (joint + 0.5) * h;
  CrossSection section = section_at(rod, (from + to) / 2);
  if (rod.taper == 1 && rod.stiffness_profile.size() == 1) return section;

  // Both are relative to the middle's.
  double compliance = 0, fluidity = 0;
  for_quadrature_points(rod, from, to, [&](double s, double weight) {
    const CrossSection here = section_at(rod, s);
    compliance += weight / (to - from) * (section.bending_stiffness / here.bending_stiffness);
    fluidity += weight / (to - from) * std::pow(section.radius / here.radius, 4);
  });
  section.bending_stiffness /= compliance;
  section.twist_stiffness /= compliance;
  section.internal_viscosity /= fluidity;
  return section;
}

CrossSection segment_section(const RodSettings& rod, int segment) {
  return section_at(rod, (segment + 0.5) * rod.length / rod.segments);
}

}  // namespace metachron
