#include "physics/stokes/kernel/back_flow.hpp"

namespace metachron {

BackFlow::BackFlow(const Domain& domain, double viscosity)
    : layers_(domain.boundary.layers),
      factor_(1 / (viscosity * domain.period.value()[0] * domain.period.value()[1] * layers_.conductance())) {
}

std::vector<double> BackFlow::at_points(std::span<const Triple> points) const {
  std::vector<double> profile(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) profile[i] = layers_.poiseuille(points[i][2]);
  return profile;
}

std::vector<double> BackFlow::at_blobs(std::span<const Triple> lifted) const {
  std::vector<double> profile = at_points(lifted);
  for (double& value : profile) value -= 1.0 / 6;
  return profile;
}

void BackFlow::add(const Ranks& ranks, std::span<const double> at_sources, std::span<const Triple> forces,
                   std::span<const double> at_targets, std::span<Triple> velocities) const {
  Pair flux{};
  for (std::size_t i = 0; i < forces.size(); ++i) {
    for (int c = 0; c < 2; ++c) flux[c] += at_sources[i] * forces[i][c];
  }
  ranks.reduce(flux, MPI_SUM);
  for (std::size_t i = 0; i < velocities.size(); ++i) {
    for (int c = 0; c < 2; ++c) velocities[i][c] -= factor_ * flux[c] * at_targets[i];
  }
}

}  // namespace metachron
