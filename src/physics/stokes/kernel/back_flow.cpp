#include "physics/stokes/kernel/back_flow.hpp"

namespace metachron {

BackFlow::BackFlow(const Domain& domain, double viscosity) : boundary_(domain.boundary), factors_() {
  const auto [length, width] = domain.period.value();
  if (boundary_.duct) {
    factors_[0] = 1 / (viscosity * length * boundary_.duct->conductance());
  } else {
    factors_.fill(1 / (viscosity * length * width * boundary_.layers.conductance()));
  }
}

std::vector<double> BackFlow::at_points(std::span<const Triple> points) const {
  std::vector<double> profile(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    profile[i] =
        boundary_.duct ? boundary_.duct->poiseuille(points[i]) : boundary_.layers.poiseuille(points[i][2]);
  return profile;
}

std::vector<double> BackFlow::at_blobs(std::span<const Triple> lifted) const {
  std::vector<Triple> points(lifted.begin(), lifted.end());
  for (Triple& point : points) point[2] += boundary_.wall_height;
  std::vector<double> profile = at_points(points);
  for (double& value : profile) value = boundary_.duct ? std::max(value - 1.0 / 6, 0.0) : value - 1.0 / 6;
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
    for (int c = 0; c < 2; ++c) velocities[i][c] -= factors_[c] * flux[c] * at_targets[i];
  }
}

}  // namespace metachron
