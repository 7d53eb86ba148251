#include "tracers/capsules.hpp"

#include "parallel/halo.hpp"
#include "rod/cross_section.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr const char* nodes_table = "tracer_obstacles";

std::vector<Box> boxes_of(const std::vector<Capsule>& capsules) {
  std::vector<Box> boxes(capsules.size());
  std::ranges::transform(capsules, boxes.begin(), &Capsule::box);
  return boxes;
}

}  // namespace

Box Capsule::box() const {
  return box_around(std::array{middle + half, middle - half, middle - shift + half - turn,
                               middle - shift - half + turn})
      .widened(radius);
}

Clearance Capsule::clearance(const Triple& point, double share) const {
  const Triple axis = half - (1 - share) * turn, offset = point - middle + (1 - share) * shift;
  const Triple away = offset - std::clamp(dot(offset, axis) / dot(axis, axis), -1.0, 1.0) * axis;
  const double distance = length_of(away);
  if (distance > 1e-9 * radius) return {distance - radius, (1 / distance) * away};
  return {-radius,
          normalised(cross(axis, std::abs(axis[1]) < std::abs(axis[0]) ? Triple{0, 1, 0} : Triple{1, 0, 0}))};
}

RodShapes::RodShapes(const Physics& physics, const Carpet& carpet) : carpet_(carpet) {
  for (int j = 0; j < physics.rod.segments; ++j) radii_.push_back(segment_section(physics.rod, j).radius);
}

std::vector<Capsule> RodShapes::follow(const RodSource& rods) {
  std::vector<Capsule> capsules;
  carpet_.ranks().together([&] {
    std::vector<Triple> nodes;
    RodSample rod(static_cast<int>(radii_.size()));
    for (Index local = 0; local < carpet_.local_rods(); ++local) {
      rods.sample(local, rod);
      const Triple* now = rod.position.data();
      const Triple* before = nodes_.empty() ? now : &nodes_[nodes.size()];
      for (std::size_t j = 0; j < radii_.size(); ++j) {
        const Triple near = now[j] - before[j], far = now[j + 1] - before[j + 1];
        capsules.push_back({0.5 * (now[j] + now[j + 1]), 0.5 * (now[j + 1] - now[j]), 0.5 * (near + far),
                            0.5 * (far - near), radii_[j] * carpet_.root(local).variation.radius});
      }
      nodes.insert(nodes.end(), rod.position.begin(), rod.position.end());
    }
    nodes_ = std::move(nodes);
  });
  return capsules;
}

void RodShapes::save_shared(SharedArrays& arrays) const {
  const Index width = 3 * (std::ssize(radii_) + 1);
  const std::span numbers = carpet_.numbers();
  SharedArray& array = arrays[Checkpoints::table_dataset(nodes_table)] = {{carpet_.total_rods(), width}, {}};
  for (Index local = 0, first = 0; local < std::ssize(numbers) && !nodes_.empty(); ++local) {
    if (local + 1 < std::ssize(numbers) && numbers[local + 1] == numbers[local] + 1) continue;
    array.runs.push_back({numbers[first] * width,
                          flattened(std::span(nodes_)).subspan(first * width, (local + 1 - first) * width)});
    first = local + 1;
  }
}

void RodShapes::resume(const Checkpoints& checkpoints) {
  const Index count = std::ssize(radii_) + 1;
  nodes_.resize(carpet_.local_rods() * count);
  checkpoints.load(nodes_table, 3 * count, [&](Index local, std::span<const double> row) {
    std::ranges::copy(row, nodes_[local * count].data());
  });
}

NearCapsules::NearCapsules(const Ranks& ranks, std::vector<Capsule> own, Box box,
                           const std::optional<Pair>& period, std::optional<double> for_points) {
  for (std::size_t i = 0; i < own.size() && for_points; ++i) own[i].shift = own[i].turn = {};
  for (int c = 0; c < 2 && period && for_points; ++c) {
    if (!(box.side(c) > (*period)[c])) continue;
    corner_[c] = box.low[c];
    periods_[c] = (*period)[c];
    box.high[c] = box.low[c] + periods_[c];
  }
  Halo halo = halo_of(ranks, boxes_of(own), box.widened(for_points.value_or(0)), period, Halo::Own::all);
  capsules_.resize(halo.shifts.size());
  halo.ghosts.share(own.data(), capsules_.data());
  for (std::size_t i = 0; i < capsules_.size(); ++i)
    capsules_[i].middle = capsules_[i].middle + halo.shifts[i];
  tree_ = BoxTree(boxes_of(capsules_));
}

Triple NearCapsules::way_into_box(const Triple& point) const {
  Triple way{};
  for (int c = 0; c < 2; ++c)
    way[c] = periods_[c] > 0 ? -periods_[c] * std::floor((point[c] - corner_[c]) / periods_[c]) : 0;
  return way;
}

void NearCapsules::find(const Box& box, std::vector<const Capsule*>& found) const {
  tree_.near(box, [&](Index item) { found.push_back(&capsules_[item]); });
}

}  // namespace metachron
