#include "physics/stokes/mesh/mesh_shape.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "physics/stokes/mesh/fourier.hpp"

namespace metachron {

void GridShape::repeat_after(const Pair& lengths, const Node& multiples) {
  constexpr double most_stretch = 0.98;
  period.emplace();
  for (int c = 0; c < 2; ++c) {
    const auto multiple = static_cast<int>(multiples[c]);
    (*period)[c] = multiple * quick_size(most_stretch * lengths[c] / spacing[c] / multiple);
    spacing[c] = lengths[c] / (*period)[c];
  }
}

/// In steps of a tenth at least, so that a beating carpet needs few sizes.
Node MeshShape::nodes_for(const Triple& spans) const {
  const GridShape& grid = grids.back();
  if (grid.period) return {(*grid.period)[0], (*grid.period)[1], 1};
  constexpr double step = 1.1;
  Node counts{1, 1, 1};
  for (int c = 0; c < grid.even_axes(); ++c) {
    const double least = std::max((padding * spans[c] + margin * grid.scale) / grid.spacing[c], 2.0);
    const bool is_small = (step - 1) * least < least_step;
    counts[c] = quick_size(is_small ? least_step * std::ceil(least / least_step)
                                    : std::pow(step, std::ceil(std::log(least) / std::log(step))));
  }
  return counts;
}

std::string MeshShape::describe() const {
  std::string text;
  for (const GridShape& grid : grids) {
    const auto sides = [&](const Node& counts) {
      return fmt::format("{}", fmt::join(counts.begin(), counts.begin() + grid.even_axes(), " x "));
    };
    const auto& [x, y, z] = grid.tiling.axes;
    text += fmt::format("  scale {}, {} numbers a node, ", grid.scale, grid.width());
    if (grid.period) text += sides({(*grid.period)[0], (*grid.period)[1]}) + " nodes, ";
    text += &grid == &grids.back()
                ? fmt::format("a team of {}, {} relays\n", team, relays)
                : fmt::format("tiles of {}, halo {}, FFT {}\n", sides({x.core, y.core, z.core}),
                              sides({x.halo, y.halo, z.halo}), sides(grid.fft_size));
  }
  return text;
}

}  // namespace metachron
