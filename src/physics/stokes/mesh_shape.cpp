#include "physics/stokes/mesh_shape.hpp"

#include <cmath>

#include "physics/stokes/fourier.hpp"

namespace metachron {

void MeshShape::repeat_after(const Pair& period) {
  nodes.emplace();
  for (int c = 0; c < 2; ++c) {
    (*nodes)[c] = quick_size(0.98 * period[c] / spacing[c]);
    spacing[c] = period[c] / (*nodes)[c];
  }
}

/// In steps of a tenth, so that a beating carpet needs few meshes.
std::array<int, 2> MeshShape::nodes_for(const Pair& spans) const {
  if (nodes) return *nodes;
  constexpr double step = 1.1;
  std::array<int, 2> counts{};
  for (int c = 0; c < 2; ++c) {
    const double least = std::max((padding * spans[c] + margin) / spacing[c], 2.0);
    counts[c] = quick_size(std::pow(step, std::ceil(std::log(least) / std::log(step))));
  }
  return counts;
}

}  // namespace metachron
