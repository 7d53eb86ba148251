#include "stokes/mobility.hpp"

#include <fmt/core.h>

#include "stokes/direct_sum.hpp"
#include "stokes/fast_sum.hpp"

namespace metachron {
namespace {

Domain in_radii(Domain domain, double radius) {
  for (int c = 0; c < 2; ++c) {
    if (domain.period) (*domain.period)[c] /= radius;
    domain.extent.low[c] /= radius;
    domain.extent.high[c] /= radius;
  }
  domain.ceiling /= radius;
  domain.source_height /= radius;
  domain.source_area /= radius * radius;
  return domain;
}

/// None if the direct sum is to be used.
std::optional<MeshPlan> choose_plan(const Mobility::Settings& settings) {
  const Domain domain = in_radii(settings.domain, settings.radius);
  if (settings.method == SumMethod::direct && !domain.period) return std::nullopt;
  const MeshPlan plan = plan_mesh(domain, settings.tolerance);
  if (domain.period || settings.method == SumMethod::fast || plan.cost < domain.sources * domain.targets)
    return plan;
  return std::nullopt;
}

}  // namespace

Mobility::Mobility(const Ranks& ranks, const Settings& settings)
    : ranks_(ranks), radius_(settings.radius), unit_(1 / (8 * pi * settings.viscosity * settings.radius)) {
  if (const std::optional<MeshPlan> plan = choose_plan(settings)) {
    method_ = fmt::format("fast sum, {} x {} x {} nodes, cutoff {:.3g}", plan->axes[0].nodes,
                          plan->axes[1].nodes, plan->levels.size(), plan->cutoff * radius_);
    sum_ = std::make_unique<FastSum>(ranks, *plan, in_radii(settings.domain, radius_).period);
  } else {
    method_ = "direct sum";
    sum_ = std::make_unique<DirectSum>(ranks);
  }
}

double Mobility::bytes(const Settings& settings) {
  const std::optional<MeshPlan> plan = choose_plan(settings);
  return (plan ? plan->bytes : 0) + 128 * (settings.domain.sources + settings.domain.targets);
}

Mobility::Lifted Mobility::lift(std::span<const Triple> points) const {
  Lifted lifted;
  lifted.points.reserve(points.size());
  lifted.weights.reserve(points.size());
  for (const auto& [x, y, z] : points) {
    lifted.points.push_back({x / radius_, y / radius_, std::max(z / radius_, 1.0)});
    lifted.weights.push_back(std::clamp(z / radius_, 0.0, 1.0));
  }
  return lifted;
}

void Mobility::Lifted::weigh(std::span<Triple> values, double factor) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (double& component : values[i]) component *= weights[i] * factor;
  }
}

void Mobility::place(std::span<const Triple> positions) {
  blobs_ = lift(positions);
  sum_->place(blobs_.points);
}

void Mobility::at_blobs(std::span<const Triple> forces, std::span<Triple> velocities) {
  std::vector<Triple> weighted(forces.begin(), forces.end());
  blobs_.weigh(weighted, unit_);
  std::fill(velocities.begin(), velocities.end(), Triple{});
  sum_->at_sources(weighted, velocities);
  blobs_.weigh(velocities, 1);
}

std::vector<Triple> Mobility::at_points(std::span<const Triple> positions, std::span<const Triple> forces,
                                        std::span<const Triple> points) {
  const Lifted sources = lift(positions), targets = lift(points);
  std::vector<Triple> weighted(forces.begin(), forces.end()), velocities(points.size());
  sources.weigh(weighted, unit_);
  sum_->at_targets(sources.points, weighted, targets.points, velocities);
  ranks_.reduce(flattened(std::span(velocities)), MPI_SUM);
  targets.weigh(velocities, 1);
  return velocities;
}

}  // namespace metachron
