#include "tracers/capsules.hpp"

#include "rod/cross_section.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr const char* nodes_table = "tracer_obstacles";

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
  arrays[Checkpoints::table_dataset(nodes_table)] =
      array_of_rows(nodes_.empty() ? std::span<const Index>() : carpet_.numbers(), carpet_.total_rods(),
                    3 * (std::ssize(radii_) + 1), flattened(std::span(nodes_)));
}

void RodShapes::resume(const Checkpoints& checkpoints) {
  const Index count = std::ssize(radii_) + 1;
  nodes_.resize(carpet_.local_rods() * count);
  checkpoints.load(nodes_table, 3 * count, [&](Index local, std::span<const double> row) {
    std::ranges::copy(row, nodes_[local * count].data());
  });
}

}  // namespace metachron
