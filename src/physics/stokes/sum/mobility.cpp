#include "physics/stokes/sum/mobility.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "physics/stokes/sum/direct_sum.hpp"
#include "physics/stokes/sum/fast_sum.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

Workload direct_work(const Domain& domain) {
  Workload work;
  work[Work::direct_pair] =
      domain.sources * domain.targets + (domain.boundary.layers.has_top() ? TopTable::cost(domain) : 0);
  // Each rank passes every other's sources on. On a few ranks that takes no time, beside the pairs.
  if (domain.ranks > ranks_of_a_workstation) work[Work::message] = 1.0 * domain.ranks * domain.ranks;
  return work;
}

/// None if the direct sum is to be used.
std::optional<SumPlan> choose_plan(const Mobility::Settings& settings, const Domain& domain) {
  if (settings.method == SumMethod::direct && !domain.period) return std::nullopt;
  const SumPlan plan = plan_sum(domain, settings.tolerance, settings.accuracy);
  const bool pays = plan.work.nanoseconds() < direct_work(domain).nanoseconds();
  return domain.period || settings.method == SumMethod::fast || pays ? std::optional(plan) : std::nullopt;
}

std::string describe(const SumPlan& plan, double radius) {
  const GridShape& finest = plan.mesh.grids.front();
  return fmt::format("fast sum, {}spacing {:.3g}, cutoff {:.3g}{}",
                     finest.levels ? fmt::format("{} levels, ", finest.levels->count()) : "",
                     finest.spacing[0] * radius, plan.cutoff * radius,
                     plan.mesh.grids.size() > 1 ? fmt::format(", {} grids", plan.mesh.grids.size()) : "");
}

}  // namespace

Mobility::Mobility(const Ranks& ranks, const Settings& settings)
    : ranks_(ranks),
      unit_(1 / (8 * pi * settings.viscosity * settings.radius)),
      blur_(settings.domain.boundary.in_units_of(settings.radius).blur(settings.radius)) {
  Domain domain = settings.domain.in_units_of(settings.radius);
  domain.ranks = std::max(domain.ranks, ranks.size());
  if (domain.boundary.is_closed()) back_flow_.emplace(domain, settings.viscosity * settings.radius);
  if (const std::optional<SumPlan> plan = choose_plan(settings, domain)) {
    method_ = describe(*plan, settings.radius);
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

std::optional<SumPlan> Mobility::plan(const Settings& settings) {
  return choose_plan(settings, settings.domain.in_units_of(settings.radius));
}

double Mobility::bytes(const Settings& settings) {
  constexpr double per_point = 128;
  const std::optional<SumPlan> fast = plan(settings);
  return (fast ? fast->bytes : 0) + per_point * (settings.domain.sources + settings.domain.targets);
}

Workload Mobility::work(const Settings& settings) {
  const std::optional<SumPlan> fast = plan(settings);
  return fast ? fast->work : direct_work(settings.domain);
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
  const std::vector<Triple> lifted = blur_.lift_blobs(positions);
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
  Blur of_targets = blur_;
  const std::vector<Triple> sources = blur_.lift_blobs(positions);
  const std::vector<Triple> targets = of_targets.lift_targets(points);
  std::vector<Triple> weighted(forces.begin(), forces.end()), velocities(targets.size());
  blur_.weigh(weighted);
  sum_->add_at_targets(sources, weighted, scales_for(largest(forces)), targets, velocities);
  of_targets.weigh(velocities);
  velocities.resize(points.size());
  return velocities;
}

}  // namespace metachron
