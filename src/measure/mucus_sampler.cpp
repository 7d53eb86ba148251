#include "measure/mucus_sampler.hpp"

#include <cmath>

#include "physics/stokes/mucus/mucus_flow.hpp"
#include "support/periodic.hpp"

namespace metachron {

MucusSampler::MucusSampler(const Ranks& ranks, const Physics& physics, const Mobility::Settings& whole,
                           bool wandering)
    : ranks_(ranks), physics_(physics), plan_(physics, whole.radius) {
  for (const Slab::Side where : {Slab::Side::below, Slab::Side::above}) {
    const FluidSide side(where, plan_.layers.ceiling, whole.radius);
    if (const auto sum = side.sum_within(whole))
      sides_.push_back({side, PointSum(ranks, *sum, false, wandering)});
  }
}

std::vector<Triple> MucusSampler::flow(PointSum& whole, const Segments& segments,
                                       std::span<const Triple> points) {
  const double ratio = physics_.fluid.mucus.value().ratio;
  MucusSample parts = segments.mucus != nullptr ? *segments.mucus : split_forces(segments.forces, ratio);
  std::vector<Triple> flow = whole.flow(segments.midpoints, parts.at_interface, points);
  const std::vector<double> below =
      weights_below(segments.midpoints, physics_.rod.segments, plan_.layers.ceiling, plan_.radius);
  for (auto& [side, sum] : sides_) {
    FluidSide of_points = side;
    of_points.place(points);
    side.place(segments.midpoints, below);
    if (ranks_.max(static_cast<double>(side.points().size())) == 0) continue;
    const std::vector<Triple>& own = &side == &sides_.front().side ? segments.forces : parts.in_mucus;
    of_points.add_back(sum.flow(side.points(), side.take(own, parts.at_interface), of_points.points()), flow);
  }

  prepare_waves(points);
  waves_->place(segments.midpoints);
  Waves interface(waves_->modes().size());
  if (segments.mucus != nullptr) {
    std::ranges::copy(parts.waves, numbers_of(interface).begin());
  } else {
    interface = waves_->answer(waves_->loads_of(segments.forces), ratio);
  }
  add_scaled(-1, waves_->answer(waves_->loads_of(parts.at_interface), 1), interface);
  add_long_waves(interface, points, flow);
  return flow;
}

/// Without a memory, the waves are free to reach farther than those of the rods. They do so in coarse steps.
void MucusSampler::prepare_waves(std::span<const Triple> points) {
  constexpr double growth = 1.5, most_waves = 3e5;
  WavePlan wanted = plan_;
  if (!plan_.period && !physics_.fluid.mucus.value().is_elastic()) {
    const Box box = ranks_.around(box_around(points));
    for (int c = 0; c < 2; ++c) {
      const double way = std::max(box.high[c] - plan_.rods.low[c], plan_.rods.high[c] - box.low[c]);
      while (wanted.reach[c] < way && wanted.count() < most_waves) wanted.reach[c] *= growth;
    }
  }
  if (!waves_ || waves_->plan().reach != wanted.reach) waves_.emplace(ranks_, wanted, plan_.layers.depth);
}

/// A point beyond the waves' reach would feel false images of the carpet. It takes only those waves that are
/// about as long as its way to the carpet, which make most of its flow.
void MucusSampler::add_long_waves(const Waves& interface, std::span<const Triple> points,
                                  std::span<Triple> flow) {
  LongWaves& waves = waves_.value();
  std::vector<Triple> near(points.begin(), points.end());
  std::vector<std::pair<std::size_t, Triple>> distant;
  for (std::size_t i = 0; i < near.size(); ++i) {
    near[i] = in_first_cell(near[i], plan_.period);
    Pair way{};
    for (int c = 0; c < 2; ++c)
      way[c] = std::max(near[i][c] - plan_.rods.low[c], plan_.rods.high[c] - near[i][c]);
    constexpr double rounding = 1 + 1e-9;
    if (plan_.period ||
        (way[0] <= rounding * waves.plan().reach[0] && way[1] <= rounding * waves.plan().reach[1]))
      continue;
    Waves longest = interface;
    for (std::size_t m = 0; m < longest.size(); ++m) {
      constexpr double most_radians = 6;
      const Pair& k = waves.modes()[m].k;
      const double share =
          std::exp(-std::pow(std::hypot(k[0], k[1]) * std::hypot(way[0], way[1]) / most_radians, 2));
      for (auto& part : longest[m]) part *= share;
    }
    distant.emplace_back(i, flow[i]);
    waves.place({&near[i], 1});
    waves.add_flow(longest, {&distant.back().second, 1});
    near[i] = {plan_.rods.low[0], plan_.rods.low[1], 0};
  }
  waves.place(near);
  waves.add_flow(interface, flow);
  for (const auto& [index, velocity] : distant) flow[index] = velocity;
}

}  // namespace metachron
