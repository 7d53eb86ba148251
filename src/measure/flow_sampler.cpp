#include "measure/flow_sampler.hpp"

#include "physics/stokes/solve/slender_body.hpp"
#include "physics/stokes/solve/with_bodies.hpp"
#include "physics/stokes/surface/surface.hpp"
#include "support/triples.hpp"

namespace metachron {

FlowSampler::FlowSampler(const Problem& problem, const Ranks& ranks, bool wandering)
    : problem_(problem),
      ranks_(ranks),
      rods_(with_bodies(carpet_mobility(problem.carpet, problem.rod, problem.fluid), problem)),
      background_(problem),
      wandering_(wandering) {
  // Near a lid, and in viscous mucus, the flow is a small part of that among the rods.
  constexpr double share_under_top = 0.25, tightest = 4e-11;
  const double share =
      std::min(problem.fluid.layers.has_top() ? share_under_top : 1, 1 / magnification_by_bodies(problem));
  rods_.tolerance = std::max(share * rods_.tolerance, tightest);
}

/// Four periods above the rods, all but the mean flow has fallen by exp(−8π).
double FlowSampler::uniform_above() const {
  const Domain& domain = rods_.domain;
  return domain.period && !domain.boundary.duct ? domain.source_height + 4 * std::ranges::max(*domain.period)
                                                : infinity;
}

void FlowSampler::prepare(const Segments& segments, std::span<const Triple> targets, double all_targets) {
  Mobility::Settings settings = rods_;
  Domain& domain = settings.domain;
  Box box = box_around(targets);
  if (problem_.travels()) box.include(box_around(segments.midpoints));
  box = ranks_.around(box).shifted({0, 0, -domain.boundary.wall_height});
  box.include(domain.box());
  domain.extent = box.shadow();
  if (!domain.boundary.has_wall) domain.floor = box.low[2];

  // The domain grows in coarse steps, so that tracers seldom need a new mesh.
  constexpr double growth = 1.4;
  while (domain.ceiling < box.high[2]) domain.ceiling *= growth;
  // Without a top, the direct sum follows tracers anywhere, and is quick.
  const bool follows = wandering_ && !domain.period && domain.boundary.layers.has_top();
  double reach = 0;
  for (int c = 0; c < 2 && follows; ++c) {
    const Rectangle& rods = rods_.domain.extent;
    while (reach < std::max(rods.low[c] - domain.extent.low[c], domain.extent.high[c] - rods.high[c]))
      reach = std::max(growth * reach, domain.source_height);
  }
  if (follows) domain.extent = rods_.domain.extent.widened(reach);
  const bool has_grown = domain.ceiling != ceiling_ || reach != reach_;
  const bool is_outrun = problem_.travels() && !wandering_ && !domain.period;
  if (mobility_ && !is_outrun && !(has_grown && (domain.period || follows))) return;

  domain.targets = all_targets;
  domain.uses = wandering_ ? 200 : is_outrun ? 1 : 20;
  // No mesh should reach out to a distant probe.
  if (settings.method != SumMethod::direct)
    settings.method = wandering_ && !follows ? SumMethod::direct : SumMethod::automatic;
  mobility_.emplace(ranks_, settings);
  ceiling_ = domain.ceiling;
  reach_ = reach;
}

std::vector<Triple> FlowSampler::velocities(const Segments& segments, std::span<const Triple> points,
                                            double time) {
  if (segments.surface == nullptr) return in_fluid(segments, points, time);
  std::vector<Triple> wet, all(points.size());
  std::vector<std::size_t> places;
  const MovingBodies* moving = segments.moving_bodies;
  const Bodies& bodies = moving != nullptr ? moving->bodies : problem_.bodies;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (const Clearance clearance = bodies.least_clearance(points[i], 0); clearance.distance <= 0) {
      const Triple arm = triples::operator-(bodies.image_near(clearance.body, points[i]),
                                            bodies.all[clearance.body].position());
      if (moving != nullptr) all[i] = moving->states[clearance.body].motion.motion_at(arm).linear;
      continue;
    }
    wet.push_back(points[i]);
    places.push_back(i);
  }
  std::vector<Triple> flow = in_fluid(segments, wet, time);
  add_excess_at(ranks_, problem_, rods_.radius, *segments.surface, wet, flow);
  for (std::size_t i = 0; i < wet.size(); ++i) all[places[i]] = flow[i];
  return all;
}

std::vector<Triple> FlowSampler::in_fluid(const Segments& segments, std::span<const Triple> points,
                                          double time) {
  using namespace triples;
  const double all_targets = ranks_.sum(static_cast<double>(points.size())), highest = uniform_above();
  if (all_targets == 0) return {};
  std::vector<Triple> targets(points.begin(), points.end());
  for (Triple& target : targets) target[2] = std::min(target[2], highest);
  prepare(segments, targets, all_targets);

  const Layers& layers = rods_.domain.boundary.layers;
  std::vector<Triple> flow = mobility_->at_points(segments.midpoints, segments.forces, targets);
  for (std::size_t i = 0; i < flow.size() && layers.has_top(); ++i) {
    const auto profile = [&](double z) { return layers.mean_flow(z, rods_.domain.source_height); };
    if (points[i][2] > highest) flow[i] = (profile(points[i][2]) / profile(highest)) * flow[i];
  }
  if (rods_.domain.boundary.is_closed()) {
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
