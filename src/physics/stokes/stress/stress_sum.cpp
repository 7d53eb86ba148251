#include "physics/stokes/stress/stress_sum.hpp"

#include "parallel/regrouping.hpp"
#include "parallel/ring.hpp"
#include "physics/stokes/stress/top_stress.hpp"
#include "physics/stokes/stress/tree_sum.hpp"
#include "support/periodic.hpp"
#include "support/triples.hpp"

namespace metachron {

std::vector<Triple> StressSum::at(const Ranks& ranks, Stress kind, std::vector<PointForce> sources,
                                  std::span<const Triple> points) const {
  using namespace triples;
  const Layers layers = boundary.layers.in_units_of(unit);
  const std::optional<Pair> cell =
      period ? std::optional(Pair{(*period)[0] / unit, (*period)[1] / unit}) : std::nullopt;
  const auto scaled = [&](const Triple& point) {
    Triple place = in_first_cell((1 / unit) * (point - Triple{0, 0, boundary.wall_height}), cell);
    // Rounding must not move a point out of its layer.
    place[2] = std::min(place[2], point[2] > boundary.layers.ceiling ? layers.depth : layers.ceiling);
    return place;
  };
  // A force outside the rods' fluid makes no flow.
  std::erase_if(sources, [&](const PointForce& source) {
    const double z = source.position[2];
    return (boundary.has_wall && z <= boundary.wall_height) || z > boundary.layers.ceiling;
  });
  for (PointForce& source : sources)
    source = {scaled(source.position), (1 / (unit * unit)) * source.force, source.radius / unit};

  std::vector<Triple> all(points.size());
  std::ranges::transform(points, all.begin(), scaled);
  const Regrouping blocks(ranks, std::move(all));
  const std::vector<Triple>& targets = blocks.points();
  const auto storey_of = [&](const Triple& target) { return target[2] > layers.ceiling ? 1 : 0; };
  std::array<std::vector<Triple>, 2> storeys;
  for (const Triple& target : targets) storeys[storey_of(target)].push_back(target);
  std::array trees{TargetTree(storeys[0]), TargetTree(storeys[1])};
  pass_round_ring(ranks, sources, [&](const std::vector<PointForce>& some) {
    if (some.empty() || targets.empty()) return;
    const SourceTree tree(some, cell);
    for (int storey = 0; storey < 2; ++storey)
      trees[storey].add(closed_form(kind, boundary.has_wall, layers, storey == 1), tree);
  });
  storeys = {trees[0].take(), trees[1].take()};
  std::vector<Triple> sums;
  sums.reserve(targets.size());
  std::array<std::size_t, 2> next{};
  for (const Triple& target : targets) sums.push_back(storeys[storey_of(target)][next[storey_of(target)]++]);
  if (layers.has_top()) add_waves_of_top(ranks, kind, layers, cell, sources, targets, sums);
  return blocks.send_home(std::move(sums));
}

}  // namespace metachron
