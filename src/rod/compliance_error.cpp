#include "rod/compliance_error.hpp"

#include <algorithm>
#include <cmath>

#include "rod/cross_section.hpp"
#include "rod/curvature_series.hpp"

namespace metachron {
namespace {

/// Under the bending moment (1 − s/L) to this power, the chain against the integral of moment / EI.
double deflection_error(const RodSettings& rod, int power) {
  const double h = rod.length / rod.segments;
  const auto moment = [&](double s) { return std::pow(1 - s / rod.length, power); };
  double chain_angle = 0, chain_deflection = 0, angle = 0, deflection = 0, largest = 0;
  for (int j = 0; j < rod.segments; ++j) {
    chain_angle += moment(j * h) * joint_span(j) * h / joint_section(rod, j).bending_stiffness;
    chain_deflection += chain_angle * h;
    deflection += angle * h;
    for_quadrature_points(rod, j * h, (j + 1) * h, [&](double s, double weight) {
      const double turn = weight * moment(s) / section_at(rod, s).bending_stiffness;
      angle += turn;
      deflection += turn * ((j + 1) * h - s);
    });
    largest = std::max(largest, std::abs(chain_deflection - deflection));
  }
  return largest / deflection;
}

}  // namespace

double compliance_error(const RodSettings& rod, const LoadScale& load) {
  if (is_uniform(rod)) return 0;
  RodSettings uniform = rod;
  uniform.taper = 1;
  uniform.stiffness_profile = {1};
  const auto excess = [&](int power) {
    return deflection_error(rod, power) - deflection_error(uniform, power);
  };
  double worst = std::max(excess(2), 0.0);
  if (load.tip_force != Triple{} || load.follower_force != 0) worst = std::max(worst, excess(1));
  if (load.tip_moment != Triple{}) worst = std::max(worst, excess(0));
  return worst;
}

}  // namespace metachron
