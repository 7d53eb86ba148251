#include "measure/flow_sampler.hpp"

#include "physics/stokes/slender_body.hpp"
#include "support/triples.hpp"

namespace metachron {

FlowSampler::FlowSampler(const Problem& problem, const Ranks& ranks, bool wandering)
    : ranks_(ranks),
      rods_(carpet_mobility(problem.carpet, problem.rod, problem.fluid)),
      background_(problem),
      wandering_(wandering) {
  // Near a lid, and in viscous mucus, the flow is a small part of that among the rods.
  constexpr double share_under_top = 0.25, tightest = 4e-11;
  if (rods_.domain.layers.has_top()) rods_.tolerance = std::max(share_under_top * rods_.tolerance, tightest);
}

std::vector<Triple> FlowSampler::velocities(const Segments& segments, std::span<const Triple> points,
                                            double time) {
  using namespace triples;
  if (points.empty()) return {};
  Mobility::Settings settings = rods_;
  Domain& domain = settings.domain;
  // Four periods above the rods, all but the mean flow has fallen by exp(−8π).
  const double uniform_above =
      domain.period ? domain.source_height + 4 * std::ranges::max(*domain.period) : Rectangle::far;
  const Layers& layers = domain.layers;
  // Both grow in coarse steps, so that tracers seldom need a new mesh.
  constexpr double growth = 1.4;
  double reach = 0;
  std::vector<Triple> targets(points.begin(), points.end());
  for (auto& [x, y, z] : targets) {
    z = std::min(z, uniform_above);
    while (domain.ceiling < z) domain.ceiling *= growth;
    const Rectangle& rods = rods_.domain.extent;
    while (reach < std::max({rods.low[0] - x, x - rods.high[0], rods.low[1] - y, y - rods.high[1]}))
      reach = std::max(growth * reach, domain.source_height);
    domain.extent.include(x, y);
  }

  // Without a top, the direct sum follows tracers anywhere, and is quick.
  const bool follows = wandering_ && !domain.period && layers.has_top();
  if (follows) domain.extent = rods_.domain.extent.widened(reach);
  if (!mobility_ || ((domain.period || follows) && domain.ceiling != ceiling_) ||
      (follows && reach != reach_)) {
    domain.targets = static_cast<double>(targets.size());
    domain.uses = wandering_ ? 200 : 20;
    // No mesh should reach out to a distant probe.
    if (settings.method != SumMethod::direct)
      settings.method = wandering_ && !follows ? SumMethod::direct : SumMethod::automatic;
    mobility_.emplace(ranks_, settings);
    ceiling_ = domain.ceiling;
    reach_ = reach;
  }
  std::vector<Triple> flow = mobility_->at_points(segments.midpoints, segments.forces, targets);
  for (std::size_t i = 0; i < flow.size() && layers.has_top(); ++i) {
    const auto profile = [&](double z) { return layers.mean_flow(z, domain.source_height); };
    if (points[i][2] > uniform_above) flow[i] = (profile(points[i][2]) / profile(uniform_above)) * flow[i];
  }
  if (rods_.domain.layers.is_closed) {
    const BackFlow back(rods_.domain, rods_.viscosity);
    back.add(ranks_, back.at_points(segments.midpoints), segments.forces, back.at_points(points), flow);
  }
  if (background_.is_still()) return flow;
  ranks_.together([&] {
    for (std::size_t i = 0; i < flow.size(); ++i)
      flow[i] = flow[i] + background_.at(points[i], {points[i][0], points[i][1]}, time);
  });
  return flow;
}

}  // namespace metachron
