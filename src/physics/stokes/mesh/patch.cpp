#include "physics/stokes/mesh/patch.hpp"

#include <climits>
#include <utility>

#include "support/triples.hpp"

namespace metachron {

using namespace triples;

/// With the stencils' overhang, a brick's column is a whole number of registers.
Levels Patch::levels_of(const GridShape& grid) {
  if (grid.levels) return *grid.levels;
  const int intervals = (grid.order > 8 ? 40 : 24) - (grid.order - 1);
  return {.order = grid.order,
          .intervals = intervals,
          .bottom = 0,
          .top = intervals * grid.spacing[2],
          .has_ends = false};
}

Patch::Patch(const GridShape& grid, std::span<const Triple> points, double scale)
    : levels_(levels_of(grid)),
      period_(grid.period.value_or(std::array{INT_MAX, INT_MAX})),
      per_length_{nodes_per_length(grid, 0), nodes_per_length(grid, 1), nodes_per_length(grid, 2)},
      mucus_from_(levels_.mucus.intervals > 0 ? (levels_.top + levels_.mucus.bottom) / 2 : infinity),
      channels_(channels_of(grid)) {
  if (points.empty()) return;
  const Box given = box_around(points);
  box_ = {scale * given.low, scale * given.high};
  if (grid.levels) {
    cover_wall(grid.order);
  } else {
    cover_bricks(points, scale, grid.order);
  }
}

void Patch::cover_wall(int order) {
  Nodes nodes{{}, {0, 0, 1}};
  for (int c = 0; c < 2; ++c) {
    nodes.low[c] = node_below(box_.low[c] * per_length_[c]);
    nodes.high[c] =
        std::min(node_below(box_.high[c] * per_length_[c]), nodes.low[c] + period_[c] - 1) + order;
  }
  blocks_ = {Block::packed(nodes, 0)};
  row_size_ = nodes.count(0) * channels_;
  numbers_ = nodes.count(1) * row_size_;
}

Node Patch::brick_of(const Node& node) const {
  const Index side = levels_.intervals;
  return {divide_down(node[0], side), divide_down(node[1], side), divide_down(node[2], side)};
}

void Patch::cover_bricks(std::span<const Triple> points, double scale, int order) {
  std::map<Node, Nodes> reached;
  for (const Triple& point : points) {
    Nodes stencil;
    for (int c = 0; c < 3; ++c) {
      stencil.low[c] = node_below(scale * point[c] * per_length_[c]);
      stencil.high[c] = stencil.low[c] + order;
    }
    reached[brick_of(stencil.low)].include(stencil);
  }
  const Index side = levels_.intervals, span = levels_.count();
  row_size_ = span * channels_;
  for (const auto& [brick, nodes] : reached) {
    const Nodes whole =
        Nodes{{}, {span, span, span}}.shifted({brick[0] * side, brick[1] * side, brick[2] * side});
    blocks_.push_back(Block::packed(whole, numbers_ / 3).part(nodes));
    bricks_[brick] = std::exchange(numbers_, numbers_ + span * row_size_);
  }
}

Patch::Place Patch::in_brick(Index column, Index row, double height) const {
  const double z = height * per_length_[2];
  const Node node{column, row, node_below(z)}, brick = brick_of(node);
  const auto within = [&](int axis) { return node[axis] - brick[axis] * levels_.intervals; };
  return {bricks_.at(brick) + within(1) * row_size_ + within(0) * channels_, static_cast<int>(within(2)),
          z - static_cast<double>(node[2])};
}

}  // namespace metachron
