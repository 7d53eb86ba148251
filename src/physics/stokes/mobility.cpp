#include "physics/stokes/mobility.hpp"

#include <fmt/format.h>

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
  domain.layers = domain.layers.in_units_of(radius);
  return domain;
}

double direct_cost(const Domain& domain) {
  return domain.sources * domain.targets + (domain.layers.has_top() ? TopTable::cost(domain) : 0);
}

/// None if the direct sum is to be used.
std::optional<MeshPlan> choose_plan(const Mobility::Settings& settings) {
  const Domain domain = in_radii(settings.domain, settings.radius);
  if (settings.method == SumMethod::direct && !domain.period) return std::nullopt;
  const MeshPlan plan = plan_mesh(domain, settings.tolerance);
  if (domain.period || settings.method == SumMethod::fast || plan.cost < direct_cost(domain)) return plan;
  return std::nullopt;
}

}  // namespace

Mobility::Mobility(const Ranks& ranks, const Settings& settings)
    : ranks_(ranks), radius_(settings.radius), unit_(1 / (8 * pi * settings.viscosity * settings.radius)) {
  const Domain domain = in_radii(settings.domain, radius_);
  layers_ = domain.layers;
  if (layers_.is_closed) back_flow_.emplace(domain, settings.viscosity * radius_);
  if (const std::optional<MeshPlan> plan = choose_plan(settings)) {
    method_ = fmt::format("fast sum, {} levels, spacing {:.3g}, cutoff {:.3g}", plan->mesh.levels.count(),
                          plan->mesh.spacing[0] * radius_, plan->cutoff * radius_);
    if (plan->in_single_precision) {
      sum_ = std::make_unique<FastSum<float>>(ranks, *plan, domain);
    } else {
      sum_ = std::make_unique<FastSum<double>>(ranks, *plan, domain);
    }
  } else {
    method_ = "direct sum";
    sum_ = std::make_unique<DirectSum>(ranks, domain, settings.tolerance);
  }
}

double Mobility::bytes(const Settings& settings) {
  const std::optional<MeshPlan> plan = choose_plan(settings);
  return (plan ? plan->bytes : 0) + 128 * (settings.domain.sources + settings.domain.targets);
}

double Mobility::cost(const Settings& settings) {
  const std::optional<MeshPlan> plan = choose_plan(settings);
  return plan ? plan->cost : direct_cost(settings.domain);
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
  const std::vector<Triple> lifted = blur_.lift_blobs(positions, radius_, layers_);
  sum_->place(lifted);
  if (back_flow_) back_flow_at_blobs_ = back_flow_->at_blobs(lifted);
}

void Mobility::at_blobs(std::span<const Triple> forces, std::span<Triple> velocities) {
  std::vector<Triple> copy(forces.begin(), forces.end());
  std::fill(velocities.begin(), velocities.end(), Triple{});
  add_at_blobs(copy, std::nullopt, velocities);
}

void Mobility::add_at_blobs(std::span<Triple> forces, std::optional<double> typical_force,
                            std::span<Triple> velocities) {
  const std::vector<Blur::Moved>& moved = blur_.moved();
  std::vector<Triple> before;
  before.reserve(moved.size());
  for (const Blur::Moved& blob : moved) before.push_back(std::exchange(velocities[blob.index], {}));
  blur_.weigh(forces);
  sum_->add_at_sources(forces, scales_for(typical_force ? *typical_force : largest(forces)), velocities);
  if (back_flow_) back_flow_->add(ranks_, back_flow_at_blobs_, forces, back_flow_at_blobs_, velocities);
  blur_.weigh(velocities);
  for (std::size_t i = 0; i < before.size(); ++i)
    velocities[moved[i].index] = velocities[moved[i].index] + before[i];
}

std::vector<Triple> Mobility::at_points(std::span<const Triple> positions, std::span<const Triple> forces,
                                        std::span<const Triple> points) {
  Blur of_targets;
  const std::vector<Triple> sources = blur_.lift_blobs(positions, radius_, layers_);
  const std::vector<Triple> targets = of_targets.lift_targets(points, radius_, layers_);
  std::vector<Triple> weighted(forces.begin(), forces.end()), velocities(targets.size());
  blur_.weigh(weighted);
  sum_->add_at_targets(sources, weighted, scales_for(largest(forces)), targets, velocities);
  of_targets.weigh(velocities);
  velocities.resize(points.size());
  return velocities;
}

}  // namespace metachron
