#include "physics/stokes/solve/crowding.hpp"

#include <cmath>

#include "carpet/extent.hpp"
#include "parallel/halo.hpp"
#include "physics/stokes/sum/tubes.hpp"

namespace metachron {
namespace {

/// The area that the weight 1 − r² / reach² stands for.
double neighbourhood(double reach) {
  return pi * reach * reach / 2;
}

}  // namespace

Crowding Crowding::measured(const Carpet& carpet, const CarpetSettings& layout, double rod_length) {
  if (carpet.total_rods() == 0) return {0, infinity};
  const double reach = rod_length / 3;
  std::vector<Triple> roots;
  for (Index local = 0; local < carpet.local_rods(); ++local) roots.push_back(carpet.root(local).position());
  const PointHalo halo = PointHalo::of(carpet.ranks(), roots, box_around(roots).widened(reach),
                                       CarpetExtent(layout, rod_length).period, Halo::Own::all);
  const Tubes tubes(halo.positions, reach);
  std::vector<Stretch> stretches;
  double sum = 0;
  for (const Triple& root : roots) {
    stretches.clear();
    tubes.find(root, root, reach, stretches);
    for (const auto& [first, last] : stretches) {
      for (const Index other : std::span(tubes.order()).subspan(first, last - first)) {
        const double dx = (halo.positions[other][0] - root[0]) / reach;
        const double dy = (halo.positions[other][1] - root[1]) / reach;
        const double dz = (halo.positions[other][2] - root[2]) / reach;
        // In whole numbers, whose sum does not depend on its order.
        sum += std::round(1024 * std::max(1 - dx * dx - dy * dy - dz * dz, 0.0));
      }
    }
  }
  const double mean = carpet.ranks().sum(sum) / 1024 / static_cast<double>(carpet.total_rods());
  return {mean - 1, std::sqrt(neighbourhood(reach) / mean)};
}

Crowding Crowding::estimated(const CarpetSettings& layout, double rod_length) {
  const double share = CarpetExtent(layout, rod_length).area() / static_cast<double>(layout.rods());
  return {neighbourhood(rod_length / 3) / share - 1, std::sqrt(share)};
}

Occupancy occupancy_of(const Carpet& carpet, const Physics& physics, double blob_radius) {
  using namespace triples;
  const int blobs = physics.rod.segments;
  std::vector<Triple> points;
  for (Index local = 0; local < carpet.local_rods(); ++local) {
    const Root& root = carpet.root(local);
    for (int j = 0; j < blobs; ++j)
      points.push_back(root.position() + (physics.rod.length * j / blobs) * root.normal);
  }
  for (Index i = 0; carpet.ranks().is_first() && i < physics.surface.summary.count; ++i)
    points.push_back((*physics.surface.all)[i].position);
  return {carpet.ranks(), points, 4 * blob_radius};
}

}  // namespace metachron
