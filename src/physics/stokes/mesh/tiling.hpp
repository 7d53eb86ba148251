#pragma once

#include <vector>

#include "physics/stokes/mesh/nodes.hpp"

namespace metachron {

/// How one axis of a grid is cut into tiles. Each node lies in the core of one tile. A tile also sees the
/// nodes in a halo on either side, and counts its own nodes from the start of that.
struct TileAxis {
  Index core = 1, halo = 0;
  Index period = 0;  ///< after which the grid repeats, if it does. The last core in it may be shorter
  Index origin = 0;  ///< of the first core

  Index span() const { return core + 2 * halo; }
  Index tiles_in_period() const { return (period + core - 1) / core; }
  Index core_of(Index tile) const { return period > 0 ? std::min(core, period - tile * core) : core; }
  /// The grid's node that is a tile's own node 0.
  Index start_of(Index tile) const { return origin + tile * core - halo; }
};

/// A block of a rank's array. Its name sets the order in which overlapping blocks are added. On a coarser
/// grid, it is the tile of the finer one that the block comes from.
struct NamedBlock {
  Node name;
  Block block;
};

struct Tiling {
  std::array<TileAxis, 3> axes;
  /// If set, there are no axes. A tile then takes the whole blocks of two tiles along each axis.
  bool merges = false;

  /// What one tile sees of a block.
  struct Part {
    Node tile;
    Nodes nodes;  ///< of the block
    Node shift;   ///< from those to the tile's own nodes
  };
  /// A block that wraps round a periodic grid may have several parts in one tile.
  std::vector<Part> cut(const NamedBlock& named, bool with_halos) const;

  /// The tile that holds the middle of a box, as if the grid did not repeat.
  Node tile_amid(const Nodes& nodes) const;
  /// What lies in the core, of some of the tile's own nodes.
  Nodes in_core(const Node& tile, const Nodes& nodes) const;
  Node start_of(const Node& tile) const {
    if (merges) return {};
    return {axes[0].start_of(tile[0]), axes[1].start_of(tile[1]), axes[2].start_of(tile[2])};
  }
};

}  // namespace metachron
