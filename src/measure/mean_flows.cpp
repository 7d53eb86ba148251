#include "measure/mean_flows.hpp"

#include "carpet/extent.hpp"

namespace metachron {

MeanFlows::MeanFlows(const Physics& physics)
    : layers_(physics.fluid.layers),
      viscosity_(physics.fluid.viscosity),
      imposed_(physics.fluid.pressure_gradient),
      size_(CarpetExtent(physics.carpet, physics.rod.length).size) {}

MeanFlows::Drive MeanFlows::drive_of(const RodSample& rod) const {
  const double unit = 1 / (viscosity_ * size_[0] * size_[1]);
  Drive drive;
  for (std::size_t j = 0; j < rod.force.size(); ++j) {
    const double height = (rod.position[j][2] + rod.position[j + 1][2]) / 2,
                 profile = layers_.poiseuille(height);
    for (int c = 0; c < 2; ++c) {
      drive.flux[c] += unit * profile * rod.force[j][c];
      drive.moment[c] += unit * height * rod.force[j][c];
    }
  }
  return drive;
}

std::vector<std::string> MeanFlows::columns() const {
  std::vector<std::string> names{"flux_x", "flux_y", "pressure_gradient_x", "pressure_gradient_y"};
  if (layers_.has_mucus()) names.insert(names.end(), {"mucus_speed_x", "mucus_speed_y"});
  return names;
}

std::map<std::string, double> MeanFlows::values(const Drive& drive) const {
  const double conductance = layers_.conductance() / viscosity_;
  std::map<std::string, double> all;
  for (int c = 0; c < 2; ++c) {
    const auto set = [&](const std::string& name, double value) {
      all[name + (c == 0 ? "_x" : "_y")] = value;
    };
    const double gradient = layers_.is_closed ? drive.flux[c] / conductance : imposed_[c];
    const double flux = layers_.is_closed ? 0 : drive.flux[c] - conductance * gradient;
    const auto above_rods = [&](double height, double poiseuille) {
      return drive.moment[c] * layers_.mean_flow(height, layers_.ceiling) / layers_.ceiling -
             poiseuille * gradient / viscosity_;
    };
    set("flux", flux);
    set("pressure_gradient", gradient);
    set("flow_rate", flux * size_[1 - c]);
    set("mean_flow", layers_.top == Top::surface
                         ? above_rods(layers_.depth, layers_.poiseuille(layers_.depth))
                         : flux / layers_.depth);
    if (layers_.has_mucus())
      set("mucus_speed", above_rods((layers_.ceiling + layers_.depth) / 2, layers_.poiseuille_in_mucus()));
  }
  return all;
}

double MeanFlows::efficiency(const Drive& drive, double power) const {
  const auto [x, y] = drive.flux;
  return viscosity_ * size_[0] * size_[1] * (x * x + y * y) / (layers_.conductance() * power);
}

}  // namespace metachron
