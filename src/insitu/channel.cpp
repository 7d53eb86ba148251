#include "insitu/channel.hpp"

#include <algorithm>

namespace metachron {

Triple UniformGrid::position(Index point) const {
  Triple position{};
  for (int axis = 0; axis < 3; ++axis) {
    position[axis] = origin[axis] + static_cast<double>(first[axis] + point % held[axis]) * spacing[axis];
    point /= held[axis];
  }
  return position;
}

UniformGrid grid_slab(Triple origin, Triple spacing, std::array<Index, 3> counts, int rank, int ranks) {
  UniformGrid grid{origin, spacing, counts, {}, {}};
  const auto axis = std::ranges::max_element(counts) - counts.begin();
  const Index layers = counts[axis] - 1;
  const Index slabs = std::clamp<Index>(layers, 1, ranks);
  if (rank >= slabs) return grid;
  grid.held = counts;
  grid.first[axis] = layers * rank / slabs;
  grid.held[axis] = layers * (rank + 1) / slabs - grid.first[axis] + 1;
  return grid;
}

}  // namespace metachron
