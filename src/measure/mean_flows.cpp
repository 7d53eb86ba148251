#include "measure/mean_flows.hpp"

#include "carpet/extent.hpp"

namespace metachron {

MeanFlows::MeanFlows(const Physics& physics)
    : has_wall_(physics.fluid.wall),
      layers_(physics.fluid.layers),
      viscosity_(physics.fluid.viscosity),
      size_(CarpetExtent(physics.carpet, physics.rod.length).size),
      rods_(static_cast<double>(physics.carpet.rods())),
      length_(physics.rod.length) {}

std::vector<std::string> MeanFlows::columns_of_top() const {
  if (!layers_.has_top()) return {};
  std::vector<std::string> names{"flux_x", "flux_y", "pressure_gradient_x", "pressure_gradient_y"};
  if (layers_.has_mucus()) names.insert(names.end(), {"mucus_speed_x", "mucus_speed_y"});
  return names;
}

/// A force drives a flux in proportion to the Poiseuille flow at its height.
double MeanFlows::flux(const Totals& sum, int axis) const {
  return (layers_.poiseuille_slope() * sum[Totals::moment_x + axis] -
          sum[Totals::second_moment_x + axis] / 2) /
         (viscosity_ * size_[0] * size_[1]);
}

Figures MeanFlows::values(const Totals& sum, const Pair& imposed) const {
  Figures all;
  for (int c = 0; c < 2; ++c) {
    const auto set = [&](const std::string& name, double value) {
      all[name + (c == 0 ? "_x" : "_y")] = value;
    };
    const double moment = has_wall_ ? sum[Totals::moment_x + c] / viscosity_ : 0,
                 sheet_speed = moment / (size_[0] * size_[1]);
    if (!layers_.has_top()) {
      // A force F at the height z above a no-slip wall drives z F / (π μ) through a plane across it.
      set("flow_rate", moment / pi);
      set("mean_flow", sheet_speed);
      continue;
    }
    const double conductance = layers_.conductance() / viscosity_;
    const double gradient = layers_.is_closed ? flux(sum, c) / conductance : imposed[c];
    const double net_flux = layers_.is_closed ? 0 : flux(sum, c) - conductance * gradient;
    const auto above_rods = [&](double height, double poiseuille) {
      return sheet_speed * layers_.mean_flow(height, layers_.ceiling) / layers_.ceiling -
             poiseuille * gradient / viscosity_;
    };
    set("flux", net_flux);
    set("pressure_gradient", gradient);
    set("flow_rate", net_flux * size_[1 - c]);
    set("mean_flow", layers_.top == Top::surface
                         ? above_rods(layers_.depth, layers_.poiseuille(layers_.depth))
                         : net_flux / layers_.depth);
    if (layers_.has_mucus())
      set("mucus_speed", above_rods((layers_.ceiling + layers_.depth) / 2, layers_.poiseuille_in_mucus()));
  }
  return all;
}

/// Without a top, μ Q² / (P L³) of Osterman and Vilfan (2011), with one rod's share of the flow rate Q and of
/// the power P. Under one, the least power with which any forces could drive that flux, which is a
/// pressure's, over the rods' power.
double MeanFlows::efficiency(const Totals& sum) const {
  const double power = sum[Totals::work];
  if (power <= 0 || !has_wall_) return 0;
  if (layers_.has_top()) {
    const double x = flux(sum, 0), y = flux(sum, 1);
    return viscosity_ * size_[0] * size_[1] * (x * x + y * y) / (layers_.conductance() * power);
  }
  const double flow_rate = std::hypot(sum[Totals::moment_x], sum[Totals::moment_y]) / (pi * viscosity_);
  return viscosity_ * flow_rate * flow_rate / (power * rods_ * std::pow(length_, 3));
}

}  // namespace metachron
