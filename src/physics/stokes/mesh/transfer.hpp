#pragma once

#include <Eigen/Core>

#include "physics/stokes/mesh/mesh_shape.hpp"
#include "physics/stokes/mesh/pieces.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// Restricts forces to the next coarser grid, and prolongs velocities from it. A B-spline is a sum of those
/// of a finer grid, so the forces are then just as if the points had spread them there themselves. The
/// prolongation is the transpose, which keeps the mobility symmetric.
template <class Number>
class Transfer {
 public:
  Transfer(const GridShape& fine, const GridShape& coarse);

  /// A banded matrix.
  struct Filter {
    struct Row {
      Index first, count, offset;
    };
    std::vector<Row> rows;
    std::vector<Number> weights;

    /// Keeps each row from its first weight that is not zero to its last.
    explicit Filter(const Eigen::MatrixXd& matrix);
    /// On lines of `length` numbers.
    void apply(Index row, const Number* lines, Index length, Number* result) const;
    /// On the three components of one column.
    void apply_upward(const Number* column, Number* result) const;
  };

  /// A box of a tile's own nodes, and the block that it reaches on the coarse grid.
  struct Link {
    Node tile;
    Nodes nodes;
    Node start;  ///< the tile's own node 0, on its grid
    Block coarse;
    std::vector<Filter> filters{};  ///< for each axis
  };
  /// The coarse nodes that these fine ones reach.
  Nodes reached_by(const Nodes& nodes) const;
  /// The block lies from `first` on in its array. A link serves only one of the two directions.
  Link link(const Node& tile, const Nodes& nodes, const Node& start, Index first, bool restricts) const;

  /// Overwrites the coarse block.
  void restrict_forces(const Link& link, const Pieces<const Number>& fine, Number* coarse);
  void add_prolonged(const Link& link, const Number* coarse, const Pieces<Number>& fine);

 private:
  /// [coarse][fine]
  Eigen::MatrixXd restriction(const Link& link, int axis) const;
  /// Makes room for a link's rows, and returns the padded numbers of one fine column.
  Index prepare(const Link& link);

  Node coarsening_;
  Index fine_width_, coarse_width_;
  std::array<std::vector<double>, 3> taps_;  ///< the fine splines that make up a coarse one
  Eigen::MatrixXd of_levels_;                ///< the restriction in z above a wall
  AlignedVector<Number> line_;               ///< one fine row
  AlignedVector<Number> narrow_;             ///< the same, coarse along x
  AlignedVector<Number> sheet_;              ///< all rows, coarse along x and y
};

}  // namespace metachron
