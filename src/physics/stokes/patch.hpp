#pragma once

#include "parallel/ranks.hpp"
#include "physics/stokes/mesh_kernels.hpp"
#include "physics/stokes/mesh_shape.hpp"
#include "support/aligned_buffer.hpp"
#include "support/rectangle.hpp"

namespace metachron {

/// A rectangle of the mesh's columns. Their numbers may be any integers; the mesh repeats.
struct Nodes {
  Index first_column = 0, first_row = 0, columns = 0, rows = 0;
};

/// The part of the mesh that this rank's points touch. Its values lie row by row, in arrays of its own.
/// It holds one period of a periodic mesh at most, and the stencils' overhang.
/// Those of forces are this rank's share, and those of velocities are whole.
class Patch {
 public:
  /// Collective. `box` holds this rank's points.
  Patch(const Ranks& ranks, const MeshShape& shape, const Rectangle& box);

  const Nodes& nodes_of(int rank) const { return nodes_[rank]; }
  /// Holds the points of all ranks.
  const Rectangle& whole() const { return whole_; }

  Index row_size() const { return ours_.columns * channels_; }
  /// Of an array, with the room that the kernels need beyond its end.
  Index size() const { return (ours_.rows * row_size() / channel_block + 2) * channel_block; }

  /// A point above or below the levels counts as one at their end.
  template <class Number>
  Spot<Number> spot(const Triple& point) const {
    const double x = point[0] * scale_[0], y = point[1] * scale_[1];
    double z = std::clamp((point[2] - bottom_) * scale_[2], 0.0, static_cast<double>(intervals_));
    const Index column = node_below(x), row = node_below(y);
    int interval = std::min(static_cast<int>(z), intervals_ - 1);
    if (point[2] > mucus_from_) [[unlikely]] {
      z = first_in_mucus_ + std::clamp<double>(mucus_.place(point[2]), 0, mucus_.intervals);
      interval = std::min(static_cast<int>(z), first_in_mucus_ + mucus_.intervals - 1);
    }
    return {
        wrapped(row - ours_.first_row, 1) * row_size() + wrapped(column - ours_.first_column, 0) * channels_ +
            3 * interval,
        interval,
        {static_cast<Number>(x - static_cast<double>(column) - 0.5),
         static_cast<Number>(y - static_cast<double>(row) - 0.5), static_cast<Number>(z - interval - 0.5)}};
  }

  /// The first of the nodes that a point reaches, for its coordinate in spacings.
  static Index node_below(double place) {
    const auto node = static_cast<Index>(place);
    return node - Index{place < static_cast<double>(node)};
  }

 private:
  Index wrapped(Index node, int axis) const { return node < period_[axis] ? node : node % period_[axis]; }

  std::array<int, 2> period_;  ///< in nodes
  Triple scale_;
  double bottom_;
  int intervals_;
  StretchedKnots mucus_;
  double mucus_from_;
  int first_in_mucus_;
  Index channels_;
  Nodes ours_;
  std::vector<Nodes> nodes_;
  Rectangle whole_;
};

}  // namespace metachron
