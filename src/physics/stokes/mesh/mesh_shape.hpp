#pragma once

#include <optional>
#include <string>

#include "physics/stokes/mesh/splines.hpp"
#include "physics/stokes/mesh/tiling.hpp"

namespace metachron {

/// One even grid of a mesh.
///
/// Above a wall, each node is a column of levels. It holds the three components at the lowest level, then
/// those at the next, and so on: its channels. In an endless fluid the nodes are even in z too, and a node
/// holds three numbers.
struct GridShape {
  Triple spacing;
  std::optional<Levels> levels;  ///< above a wall
  int order;                     ///< of the B-splines along the even axes
  /// The numbers of nodes along x and y after which it repeats, if the carpet does.
  std::optional<std::array<int, 2>> period{};

  double scale = 1;          ///< how many times wider the flows on it are than those on the finest grid
  Tiling tiling{};           ///< unless it is the coarsest
  Node fft_size{};           ///< of a tile
  Node coarsening{1, 1, 1};  ///< from it to the next

  int even_axes() const { return levels ? 2 : 3; }
  /// The numbers of a node, padded for the kernels.
  int width() const { return levels ? (3 * levels->count() + 7) / 8 * 8 : 3; }

  /// Adds levels where the channels would be padding.
  void fill_channels() { levels->intervals += (width() - 3 * levels->count()) / 3; }
  /// Makes the grid periodic, with about its present spacing or less, and with multiples of these numbers of
  /// nodes.
  void repeat_after(const Pair& lengths, const Node& multiples);
};

/// A hierarchy of grids, as in multilevel summation. All but the coarsest carry flows of a short range, and
/// are cut into tiles that need only their neighbours. The coarsest is small, and is transformed whole by a
/// team of a few ranks. A run on a few ranks has that one alone.
struct MeshShape {
  std::vector<GridShape> grids;  ///< from the finest
  int team = 1;
  /// Unless it is periodic, the coarsest grid follows the points. It repeats after `padding` times their
  /// span, and `margin` times its scale more.
  double padding = 0, margin = 0;
  int least_step = 0;  ///< in nodes, from one size of that to the next

  /// How often the tiles' blocks are merged, four at a time, on their way to the team. So no rank has many
  /// to answer.
  int relays = 0;

  /// The size of the coarsest grid's FFT, for points that lie within these spans.
  Node nodes_for(const Triple& spans) const;
  /// A line for each grid.
  std::string describe() const;
};

}  // namespace metachron
