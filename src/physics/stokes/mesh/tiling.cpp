#include "physics/stokes/mesh/tiling.hpp"

namespace metachron {
namespace {

struct AxisPart {
  Index tile, low, high, shift;
};

std::vector<AxisPart> cut_axis(const TileAxis& axis, Index low, Index high, Index halo) {
  std::vector<AxisPart> parts;
  for (Index node = low - halo; node < high + halo;) {
    const Index wraps = axis.period > 0 ? divide_down(node - axis.origin, axis.period) * axis.period : 0;
    const Index tile = divide_down(node - wraps - axis.origin, axis.core);
    const Index start = axis.start_of(tile) + wraps, first = start + axis.halo;
    node = first + axis.core_of(tile);
    parts.push_back({tile, std::max(low, first - halo), std::min(high, node + halo), -start});
  }
  return parts;
}

}  // namespace

std::vector<Tiling::Part> Tiling::cut(const NamedBlock& named, bool with_halos) const {
  const auto& [name, block] = named;
  const Nodes& box = block.nodes;
  if (merges) return {{{divide_down(name[0], 2), divide_down(name[1], 2), divide_down(name[2], 2)}, box, {}}};
  std::vector<Part> parts;
  if (box.is_empty()) return parts;
  const auto along = [&](int c) {
    return cut_axis(axes[c], box.low[c], box.high[c], with_halos ? axes[c].halo : 0);
  };
  const std::vector<AxisPart> along_x = along(0), along_z = along(2);
  for (const AxisPart& y : along(1)) {
    for (const AxisPart& x : along_x) {
      for (const AxisPart& z : along_z) {
        parts.push_back({{x.tile, y.tile, z.tile},
                         {{x.low, y.low, z.low}, {x.high, y.high, z.high}},
                         {x.shift, y.shift, z.shift}});
      }
    }
  }
  return parts;
}

Node Tiling::tile_amid(const Nodes& nodes) const {
  Node tile{};
  for (int c = 0; c < 3; ++c)
    tile[c] = divide_down(nodes.low[c] + nodes.count(c) / 2 - axes[c].origin, axes[c].core);
  return tile;
}

Nodes Tiling::in_core(const Node& tile, const Nodes& nodes) const {
  if (merges) return nodes;
  Nodes core;
  for (int c = 0; c < 3; ++c) {
    core.low[c] = axes[c].halo;
    core.high[c] = axes[c].halo + axes[c].core_of(tile[c]);
  }
  return nodes.within(core);
}

}  // namespace metachron
