#include "measure/point_sum.hpp"

#include "support/triples.hpp"

namespace metachron {

PointSum::PointSum(const Ranks& ranks, Mobility::Settings sources, bool sources_travel, bool wandering)
    : ranks_(ranks), sources_(std::move(sources)), sources_travel_(sources_travel), wandering_(wandering) {}

/// Four periods above the rods, all but the mean flow has fallen by exp(−8π).
double PointSum::uniform_above() const {
  const Domain& domain = sources_.domain;
  return domain.period && !domain.boundary.duct ? domain.source_height + 4 * std::ranges::max(*domain.period)
                                                : infinity;
}

/// One mesh that reached up to high tracers would have to be coarse, and leave many pairs to the near sum. So
/// those get a sum of their own. Under a top they cannot go far.
double PointSum::high_above() const {
  constexpr double rod_heights = 2.7;
  const Domain& domain = sources_.domain;
  const bool splits = wandering_ && !sources_travel_ && domain.boundary.has_wall && !domain.boundary.duct &&
                      !domain.boundary.layers.has_top();
  return splits ? rod_heights * domain.source_height : infinity;
}

void PointSum::prepare(Plan& plan, std::span<const Triple> positions, std::span<const Triple> targets,
                       double all_targets) const {
  Mobility::Settings settings = sources_;
  Domain& domain = settings.domain;
  Box box = box_around(targets);
  if (sources_travel_) box.include(box_around(positions));
  box = ranks_.around(box).shifted({0, 0, -domain.boundary.wall_height});
  box.include(domain.box());
  domain.extent = box.shadow();
  if (!domain.boundary.has_wall) domain.floor = box.low[2];

  // The plan changes in coarse steps, so that tracers seldom need a new mesh. It depends on the present
  // points alone, so a restart makes the same.
  constexpr double growth = 1.4;
  const double base = domain.boundary.has_wall ? 0 : sources_.domain.floor;
  const bool is_high = &plan == &plans_[1];
  const double rise = is_high ? 3 : growth;
  while (domain.ceiling < box.high[2]) domain.ceiling = base + rise * (domain.ceiling - base);
  domain.targets = std::exp2(std::round(std::log2(all_targets)));
  // Without a top, the direct sum follows a few points anywhere, and is quicker than planning.
  constexpr double few_pairs = 2e7;
  const bool has_few_pairs =
      !domain.boundary.layers.has_top() && domain.targets * domain.sources <= few_pairs;
  const bool follows = wandering_ && !domain.period && !has_few_pairs;
  double reach = 0;
  const Box rods = sources_.domain.box();
  for (int c = 0; c < 3 && follows; ++c) {
    while (reach < std::max(rods.low[c] - box.low[c], c < 2 ? box.high[c] - rods.high[c] : 0) &&
           (c < 2 || !domain.boundary.has_wall))
      reach = std::max(growth * reach, domain.source_height);
  }
  if (follows) domain.extent = sources_.domain.extent.widened(reach);
  if (follows && !domain.boundary.has_wall) domain.floor = base - reach;
  const bool has_grown = domain.ceiling != plan.ceiling || reach != plan.reach;
  const bool is_outrun = sources_travel_ && !wandering_ && !domain.period;
  if (plan.mobility && !is_outrun && domain.targets == plan.targets &&
      !(has_grown && (domain.period || follows)))
    return;

  domain.uses = wandering_ && !is_high ? 200 : is_outrun ? 1 : 20;
  // No mesh should reach out to a distant probe.
  if (settings.method != SumMethod::direct)
    settings.method =
        (wandering_ && !follows) || (is_outrun && has_few_pairs) ? SumMethod::direct : SumMethod::automatic;
  plan.mobility.emplace(ranks_, settings);
  std::tie(plan.ceiling, plan.reach, plan.targets) = std::tuple(domain.ceiling, reach, domain.targets);
}

std::vector<Triple> PointSum::flow(std::span<const Triple> positions, std::span<const Triple> forces,
                                   std::span<const Triple> points) {
  using namespace triples;
  const double highest = uniform_above(), high = high_above();
  std::vector<Triple> flow(points.size());
  for (const bool is_high : {false, true}) {
    std::vector<Triple> targets;
    for (const auto& [x, y, z] : points) {
      if ((z > high) == is_high) targets.push_back({x, y, std::min(z, highest)});
    }
    const double all_targets =
        is_high && high == infinity ? 0 : ranks_.sum(static_cast<double>(targets.size()));
    if (all_targets == 0) continue;
    // High points have no near pairs, so their number hardly bears on the plan. Only the direct sum minds it.
    constexpr double few = 1024;
    Plan& plan = plans_[is_high ? 1 : 0];
    prepare(plan, positions, targets, is_high && sources_.domain.period ? few : all_targets);
    const std::vector<Triple> found = plan.mobility.value().at_points(positions, forces, targets);
    for (std::size_t i = 0, next = 0; i < points.size(); ++i) {
      if ((points[i][2] > high) == is_high) flow[i] = found[next++];
    }
  }

  const Layers& layers = sources_.domain.boundary.layers;
  for (std::size_t i = 0; i < flow.size() && layers.has_top(); ++i) {
    const auto profile = [&](double z) { return layers.mean_flow(z, sources_.domain.source_height); };
    if (points[i][2] > highest) flow[i] = (profile(points[i][2]) / profile(highest)) * flow[i];
  }
  if (sources_.domain.boundary.is_closed()) {
    const BackFlow back(sources_.domain, sources_.viscosity);
    back.add(ranks_, back.at_points(positions), forces, back.at_points(points), flow);
  }
  return flow;
}

}  // namespace metachron
