#pragma once

#include <algorithm>

#include "support/types.hpp"

namespace metachron {

/// Three whole numbers along x, y and z: a node of a grid, a tile, or counts of them. Above a wall a node is
/// a whole column of levels, and all nodes have z = 0.
using Node = std::array<Index, 3>;

/// The greatest whole number that is at most the quotient, for a positive divisor.
inline Index divide_down(Index number, Index divisor) {
  return number / divisor - Index{number % divisor < 0};
}

/// A box of nodes, from `low` up to but without `high`.
struct Nodes {
  Node low{}, high{};

  Index count(int axis) const { return high[axis] - low[axis]; }
  bool is_empty() const { return count(0) <= 0 || count(1) <= 0 || count(2) <= 0; }
  Index volume() const { return is_empty() ? 0 : count(0) * count(1) * count(2); }

  Nodes within(Nodes other) const {
    for (int c = 0; c < 3; ++c) {
      other.low[c] = std::max(low[c], other.low[c]);
      other.high[c] = std::min(high[c], other.high[c]);
    }
    return other;
  }
  Nodes shifted(const Node& shift) const {
    return {{low[0] + shift[0], low[1] + shift[1], low[2] + shift[2]},
            {high[0] + shift[0], high[1] + shift[1], high[2] + shift[2]}};
  }
  void include(const Nodes& other) {
    if (other.is_empty()) return;
    if (is_empty()) *this = other;
    for (int c = 0; c < 3; ++c) {
      low[c] = std::min(low[c], other.low[c]);
      high[c] = std::max(high[c], other.high[c]);
    }
  }
};

/// A box of nodes, and where they lie in an array of nodes: row by row along y, and column by column along x.
struct Block {
  Nodes nodes;
  Index first = 0, column_step = 0, row_step = 0;

  /// With no gaps.
  static Block packed(const Nodes& nodes, Index first) {
    return {nodes, first, nodes.count(2), nodes.count(2) * nodes.count(0)};
  }

  Index place_of(const Node& node) const {
    return first + (node[1] - nodes.low[1]) * row_step + (node[0] - nodes.low[0]) * column_step + node[2] -
           nodes.low[2];
  }
  Block part(const Nodes& inner) const { return {inner, place_of(inner.low), column_step, row_step}; }
};

}  // namespace metachron
