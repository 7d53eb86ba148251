#include "physics/stokes/mobility.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "physics/stokes/direct_sum.hpp"
#include "physics/stokes/fast_sum.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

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
    method_ = fmt::format("fast sum, {} levels, spacing {:.3g}, cutoff {:.3g}", plan->mesh.levels.count(),
                          plan->mesh.spacing[0] * radius_, plan->cutoff * radius_);
    const Domain domain = in_radii(settings.domain, radius_);
    if (plan->in_single_precision) {
      sum_ = std::make_unique<FastSum<float>>(ranks, *plan, domain);
    } else {
      sum_ = std::make_unique<FastSum<double>>(ranks, *plan, domain);
    }
  } else {
    method_ = "direct sum";
    sum_ = std::make_unique<DirectSum>(ranks);
  }
}

double Mobility::bytes(const Settings& settings) {
  const std::optional<MeshPlan> plan = choose_plan(settings);
  return (plan ? plan->bytes : 0) + 128 * (settings.domain.sources + settings.domain.targets);
}

double Mobility::cost(const Settings& settings) {
  const std::optional<MeshPlan> plan = choose_plan(settings);
  return plan ? plan->cost : settings.domain.sources * settings.domain.targets;
}

std::vector<Triple> Mobility::lift(std::span<const Triple> points, std::vector<Sunken>& sunken) const {
  std::vector<Triple> lifted(points.size());
  sunken.clear();
  for (std::size_t i = 0; i < points.size(); ++i) {
    lifted[i] = (1 / radius_) * points[i];
    if (lifted[i][2] >= 1) continue;
    sunken.push_back({i, std::max(lifted[i][2], 0.0)});
    lifted[i][2] = 1;
  }
  return lifted;
}

void Mobility::weigh(const std::vector<Sunken>& sunken, std::span<Triple> values) {
  for (const auto& [index, weight] : sunken) values[index] = weight * values[index];
}

double Mobility::largest(std::span<const Triple> forces) const {
  Triple sizes{};
  for (const Triple& force : forces) {
    for (int c = 0; c < 3; ++c) sizes[c] = std::max(sizes[c], std::abs(force[c]));
  }
  return ranks_.max(std::ranges::max(sizes));
}

SumScales Mobility::scales_for(double typical_force) const {
  const double scale = std::isnormal(typical_force) ? std::ldexp(1.0, std::ilogb(typical_force)) : 1;
  return {1 / scale, scale * unit_};
}

void Mobility::place(std::span<const Triple> positions) {
  sum_->place(lift(positions, sunken_));
}

void Mobility::at_blobs(std::span<const Triple> forces, std::span<Triple> velocities) {
  std::vector<Triple> copy(forces.begin(), forces.end());
  std::fill(velocities.begin(), velocities.end(), Triple{});
  add_at_blobs(copy, std::nullopt, velocities);
}

void Mobility::add_at_blobs(std::span<Triple> forces, std::optional<double> typical_force,
                            std::span<Triple> velocities) {
  std::vector<Triple> before;
  before.reserve(sunken_.size());
  for (const Sunken& blob : sunken_) before.push_back(std::exchange(velocities[blob.index], {}));
  weigh(sunken_, forces);
  sum_->add_at_sources(forces, scales_for(typical_force ? *typical_force : largest(forces)), velocities);
  weigh(sunken_, velocities);
  for (std::size_t i = 0; i < before.size(); ++i)
    velocities[sunken_[i].index] = velocities[sunken_[i].index] + before[i];
}

std::vector<Triple> Mobility::at_points(std::span<const Triple> positions, std::span<const Triple> forces,
                                        std::span<const Triple> points) {
  std::vector<Sunken> sunken_targets;
  const std::vector<Triple> sources = lift(positions, sunken_), targets = lift(points, sunken_targets);
  std::vector<Triple> weighted(forces.begin(), forces.end()), velocities(points.size());
  weigh(sunken_, weighted);
  sum_->add_at_targets(sources, weighted, scales_for(largest(forces)), targets, velocities);
  ranks_.reduce(flattened(std::span(velocities)), MPI_SUM);
  weigh(sunken_targets, velocities);
  return velocities;
}

}  // namespace metachron
