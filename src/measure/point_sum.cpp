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

void PointSum::prepare(std::span<const Triple> positions, std::span<const Triple> targets,
                       double all_targets) {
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
  while (domain.ceiling < box.high[2]) domain.ceiling = base + growth * (domain.ceiling - base);
  domain.targets = std::exp2(std::round(std::log2(all_targets)));
  // Without a top, the direct sum follows a few tracers anywhere, and is quicker than planning.
  constexpr double few_pairs = 2e7;
  const bool follows = wandering_ && !domain.period &&
                       (domain.boundary.layers.has_top() || domain.targets * domain.sources > few_pairs);
  double reach = 0;
  const Box rods = sources_.domain.box();
  for (int c = 0; c < 3 && follows; ++c) {
    while (reach < std::max(rods.low[c] - box.low[c], c < 2 ? box.high[c] - rods.high[c] : 0) &&
           (c < 2 || !domain.boundary.has_wall))
      reach = std::max(growth * reach, domain.source_height);
  }
  if (follows) domain.extent = sources_.domain.extent.widened(reach);
  if (follows && !domain.boundary.has_wall) domain.floor = base - reach;
  const bool has_grown = domain.ceiling != ceiling_ || reach != reach_;
  const bool is_outrun = sources_travel_ && !wandering_ && !domain.period;
  if (mobility_ && !is_outrun && domain.targets == targets_ && !(has_grown && (domain.period || follows)))
    return;

  targets_ = domain.targets;
  domain.uses = wandering_ ? 200 : is_outrun ? 1 : 20;
  // No mesh should reach out to a distant probe.
  if (settings.method != SumMethod::direct)
    settings.method = wandering_ && !follows ? SumMethod::direct : SumMethod::automatic;
  mobility_.emplace(ranks_, settings);
  ceiling_ = domain.ceiling;
  reach_ = reach;
}

std::vector<Triple> PointSum::flow(std::span<const Triple> positions, std::span<const Triple> forces,
                                   std::span<const Triple> points) {
  using namespace triples;
  const double all_targets = ranks_.sum(static_cast<double>(points.size())), highest = uniform_above();
  if (all_targets == 0) return {};
  std::vector<Triple> targets(points.begin(), points.end());
  for (Triple& target : targets) target[2] = std::min(target[2], highest);
  prepare(positions, targets, all_targets);

  const Layers& layers = sources_.domain.boundary.layers;
  std::vector<Triple> flow = mobility_->at_points(positions, forces, targets);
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
