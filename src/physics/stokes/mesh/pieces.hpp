#pragma once

#include <span>

#include "physics/stokes/mesh/nodes.hpp"

namespace metachron {

/// What a tile sees of one rank's block, in the tile's own nodes.
struct Piece {
  Block block;
  bool is_ghost;  ///< or else it lies in this rank's own array
};

/// The pieces of one tile, with their values. They may overlap: forces add up, and velocities are copies.
template <class Number>
struct Pieces {
  std::span<const Piece> all;
  Number *own, *ghosts;
  Index width;  ///< the numbers of a node

  Number* values(const Piece& piece, const Node& node) const {
    return (piece.is_ghost ? ghosts : own) + piece.block.place_of(node) * width;
  }

  /// Calls `visit(values, first node, numbers)` for each column of each piece within a box.
  template <class Visit>
  void for_each_column(const Nodes& box, Visit visit) const {
    for (const Piece& piece : all) {
      const Nodes part = piece.block.nodes.within(box);
      if (part.is_empty()) continue;
      for (Node node = part.low; node[1] < part.high[1]; ++node[1]) {
        node[0] = part.low[0];
        for (Number* column = values(piece, node); node[0] < part.high[0]; ++node[0]) {
          visit(column, node, part.count(2) * width);
          column += piece.block.column_step * width;
        }
      }
    }
  }

  bool reach_row(Index y) const {
    return std::ranges::any_of(all, [y](const Piece& piece) {
      return piece.block.nodes.low[1] <= y && y < piece.block.nodes.high[1];
    });
  }
};

/// One row of a box.
inline Nodes row_of(Nodes box, Index y) {
  box.low[1] = y;
  box.high[1] = y + 1;
  return box;
}

}  // namespace metachron
