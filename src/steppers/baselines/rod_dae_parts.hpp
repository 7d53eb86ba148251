// What the rows of the rod and of its motors are both built from.
#pragma once

#include "steppers/baselines/rod_dae.hpp"

namespace metachron::baseline {

/// Half the derivative of ((1 − b²) I + 2 b̂ + 2 b bᵀ) x by b.
inline Mat3 axes_slope(const Vec3& b, const Vec3& x) {
  return diagonal(dot(b, x)) + outer(b, x) - outer(x, b) - hat(x);
}

struct RodDae::Joint {
  /// The moment's derivatives by small turns of the two frames, and by the child's spin.
  struct Slopes {
    Mat3 parent, child, spin;
  };

  Joint(const Cell& cell, const SegmentState& before, const SegmentState& after, const Vec3& preferred,
        double active)
      : quarter(quarter_rotation(before.frame, after.frame)),
        parent(before.frame.matrix()),
        axes(parent * (diagonal(1 - dot(quarter, quarter)) + hat(2 * quarter) + outer(2 * quarter, quarter))),
        relative_spin(after.spin - before.spin),
        own_moment(cell.elastic_moment(4 * quarter - preferred) + cell.viscosity * (relative_spin * axes) -
                   Vec3{0, active, 0}),
        moment(axes * own_moment) {}

  Vec3 sliding_axis() const { return {axes.x.y, axes.y.y, axes.z.y}; }

  // A relative turn Δ of the frames changes c by Gᵀ Δ, and a turn of both carries the moment along.
  Slopes slopes(const Cell& cell) const {
    const Mat3 inverse = transposed(axes);
    Mat3 by_rotation =
        0.5 * (parent * axes_slope(quarter, own_moment)) +
        Mat3{cell.elastic_moment(axes.x), cell.elastic_moment(axes.y), cell.elastic_moment(axes.z)};
    Mat3 by_spin, carried = hat(-1 * moment);
    if (cell.viscosity > 0) {
      const Vec3 u = relative_spin * parent;
      by_rotation = by_rotation + (cell.viscosity / 2) * (axes * (axes_slope(quarter, u) + hat(2 * u)));
      by_spin = cell.viscosity * (axes * inverse);
      carried = carried + by_spin * hat(relative_spin);
    }
    const Mat3 by_turn = by_rotation * inverse;
    return {carried - by_turn, by_turn, by_spin};
  }

  Vec3 quarter;
  Mat3 parent;
  Mat3 axes;  ///< G
  Vec3 relative_spin;
  Vec3 own_moment;
  Vec3 moment;
};

/// One segment's rows of the Jacobian. `side` is −1, 0 or 1 for the segment whose unknown it is.
class RodDae::BlockRow {
 public:
  BlockRow(const RodDae& dae, double* rows) : slot_(dae.slot_), size_(dae.block_size_), rows_(rows) {}

  void add(int row, int side, int column, double value) const {
    if ((slot_[row] | slot_[column]) >= 0)
      rows_[(3 * slot_[row] + side + 1) * size_ + slot_[column]] += value;
  }
  void add(int row, int side, int column, const Vec3& values) const {
    add(row, side, column, values.x);
    add(row, side, column + 1, values.y);
    add(row, side, column + 2, values.z);
  }
  void add(int row, int side, int column, const Mat3& values) const {
    add(row, side, column, values.x);
    add(row + 1, side, column, values.y);
    add(row + 2, side, column, values.z);
  }
  void add_column(int row, int side, int column, const Vec3& values) const {
    add(row, side, column, values.x);
    add(row + 1, side, column, values.y);
    add(row + 2, side, column, values.z);
  }

  /// From a derivative by a small turn of a frame, which is 2 δq q* / |q|².
  void add_turn(int row, int side, const Quaternion& q, const Vec3& slope) const {
    const Vec3 scaled = (2 / q.square()) * slope;
    add(row, side, frame, -dot(scaled, q.u));
    add(row, side, frame + 1, q.w * scaled + cross(scaled, q.u));
  }
  void add_turn(int row, int side, const Quaternion& q, const Mat3& slope) const {
    add_turn(row, side, q, slope.x);
    add_turn(row + 1, side, q, slope.y);
    add_turn(row + 2, side, q, slope.z);
  }

 private:
  std::array<int, fields> slot_;
  int size_;
  double* rows_;
};

}  // namespace metachron::baseline
