#include "measure/flow_sampler.hpp"

#include "physics/stokes/slender_body.hpp"
#include "support/triples.hpp"

namespace metachron {

FlowSampler::FlowSampler(const Problem& problem, const Ranks& ranks, bool wandering)
    : ranks_(ranks),
      rods_(carpet_mobility(problem.carpet, problem.rod, problem.fluid)),
      background_(problem),
      wandering_(wandering) {}

std::vector<Triple> FlowSampler::velocities(const Segments& segments, std::span<const Triple> points,
                                            double time) {
  using namespace triples;
  if (points.empty()) return {};
  Mobility::Settings settings = rods_;
  Domain& domain = settings.domain;
  // Four periods above the rods, all but the mean flow has fallen by exp(−8π).
  const double uniform_above =
      domain.period ? domain.source_height + 4 * std::ranges::max(*domain.period) : Rectangle::far;
  std::vector<Triple> targets(points.begin(), points.end());
  for (auto& [x, y, z] : targets) {
    z = std::min(z, uniform_above);
    domain.extent.include(x, y);
    // In coarse steps, so that rising tracers seldom need a new mesh.
    while (domain.ceiling < z) domain.ceiling *= 1.4;
  }

  if (!mobility_ || (domain.period && domain.ceiling != ceiling_)) {
    domain.targets = static_cast<double>(targets.size());
    domain.uses = wandering_ ? 200 : 20;
    // No mesh could follow tracers out of a finite carpet, nor should one reach out to a distant probe.
    if (settings.method != SumMethod::direct)
      settings.method = wandering_ ? SumMethod::direct : SumMethod::automatic;
    mobility_.emplace(ranks_, settings);
    ceiling_ = domain.ceiling;
  }
  std::vector<Triple> flow = mobility_->at_points(segments.midpoints, segments.forces, targets);
  if (background_.is_still()) return flow;
  ranks_.together([&] {
    for (std::size_t i = 0; i < flow.size(); ++i)
      flow[i] = flow[i] + background_.at(points[i], {points[i][0], points[i][1]}, time);
  });
  return flow;
}

}  // namespace metachron
