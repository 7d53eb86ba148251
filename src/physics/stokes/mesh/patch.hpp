#pragma once

#include <map>

#include "physics/stokes/mesh/mesh_kernels.hpp"
#include "physics/stokes/mesh/mesh_shape.hpp"
#include "support/box.hpp"

namespace metachron {

/// The part of the finest grid that this rank's points touch, as blocks of one array. Forces in it are this
/// rank's share, and velocities are whole.
///
/// Above a wall it is one block, of at most a period and the stencils' overhang. In an endless fluid it has a
/// block for each brick of space that holds points, so the space between clumps costs nothing.
class Patch {
 public:
  Patch(const GridShape& grid, std::span<const Triple> points, double scale = 1);

  /// The splines in z that the kernels use.
  static Levels levels_of(const GridShape& grid);
  /// The numbers from one column to the next.
  static int channels_of(const GridShape& grid) { return GridShape{{}, levels_of(grid), 0}.width(); }

  /// Holds the points, once they are scaled.
  const Box& box() const { return box_; }
  const std::vector<Block>& blocks() const { return blocks_; }
  Index row_size() const { return row_size_; }
  /// Of an array, with the room that the kernels need beyond its end.
  Index size() const { return (numbers_ / channel_block + 2) * channel_block; }

  /// For one of the points, once it is scaled. One above or below a wall's levels counts as at their end.
  template <class Number>
  Spot<Number> spot(const Triple& point) const {
    const double x = point[0] * per_length_[0], y = point[1] * per_length_[1];
    const Index column = node_below(x), row = node_below(y);
    const Place place = bricks_.empty() ? above_wall(column, row, point[2]) : in_brick(column, row, point[2]);
    return {place.column + 3 * place.interval,
            place.interval,
            {static_cast<Number>(x - static_cast<double>(column) - 0.5),
             static_cast<Number>(y - static_cast<double>(row) - 0.5), static_cast<Number>(place.rise - 0.5)}};
  }

  static double nodes_per_length(const GridShape& grid, int axis) {
    return 1 / (axis == 2 && grid.levels ? grid.levels->spacing() : grid.spacing[axis]);
  }
  /// The first of the nodes that a point reaches, for its coordinate in spacings.
  static Index node_below(double place) {
    const auto node = static_cast<Index>(place);
    return node - Index{place < static_cast<double>(node)};
  }

 private:
  struct Place {
    Index column;  ///< the offset of the first that a point reaches
    int interval;
    double rise;  ///< within it
  };

  Place above_wall(Index column, Index row, double height) const {
    double z = std::clamp((height - levels_.bottom) * per_length_[2], 0.0, 1.0 * levels_.intervals);
    int interval = std::min(static_cast<int>(z), levels_.intervals - 1);
    if (height > mucus_from_) [[unlikely]] {
      const StretchedKnots& mucus = levels_.mucus;
      z = levels_.lower_count() + std::clamp<double>(mucus.place(height), 0, mucus.intervals);
      interval = std::min(static_cast<int>(z), levels_.lower_count() + mucus.intervals - 1);
    }
    const Node& low = blocks_.front().nodes.low;
    return {wrapped(row - low[1], 1) * row_size_ + wrapped(column - low[0], 0) * channels_, interval,
            z - interval};
  }
  Index wrapped(Index node, int axis) const { return node < period_[axis] ? node : node % period_[axis]; }

  Place in_brick(Index column, Index row, double height) const;
  Node brick_of(const Node& node) const;
  void cover_wall(int order);
  void cover_bricks(std::span<const Triple> points, double scale, int order);

  Levels levels_;
  std::array<int, 2> period_;  ///< in nodes
  Triple per_length_;
  double mucus_from_;
  Index channels_, row_size_ = 0, numbers_ = 0;
  Box box_;
  std::vector<Block> blocks_;
  std::map<Node, Index> bricks_;  ///< the offset of each
};

}  // namespace metachron
