#pragma once

#include "rod/chain.hpp"
#include "rod/column.hpp"
#include "rod/step_rule.hpp"

namespace metachron {

/// Why a rod has stopped.
enum class Failure { none, not_finite, folded, step_too_small };

/// The state of a base that moves, in the axes that it started with, and in the chain's units.
struct BaseLayout {
  enum Row {
    offset,  ///< from where it started
    orientation = offset + 3,
    whole_turn = orientation + 4,  ///< the integral of its spin
    shift = whole_turn + 3,        ///< over the last step
    turn = shift + 3,
    velocity = turn + 3,
    spin = velocity + 3,
    velocity_change = spin + 3,
    rows = velocity_change + 3
  };
  /// The rows before this one tell where it has come, and are noted at the marks of TotalsLayout.
  static constexpr int path_rows = shift;
};

/// A pack holds as many rods as the kernel has lanes. It is a table with one column per rod, stored
/// row by row, so that a row is one SIMD load. This class numbers the rows.
///
/// Each rod keeps its own clock, and each history is a value with its change over the last step.
/// That is all that BDF2 needs to vary its step, rod by rod.
class PackLayout {
 public:
  enum Header {
    // Fixed by the deck. But a base that moves keeps `root` and the clamp's rows up to date.
    root,                        ///< the base's position, in three rows
    first_root = root + 3,       ///< that at the start
    base_axes = first_root + 3,  ///< its BaseAxes at the start, in nine rows
    frequency = base_axes + 9,   ///< or with motors, 1/τ
    phase_offset,                ///< cycles
    clamp,                       ///< its Orientation in those axes, in four rows: w, x, y and z
    length_unit = clamp + 4,
    per_moment_unit,
    base_area,  ///< over that of the deck's rod
    failure,
    /// The last formula that was not finite, as in FormulaTable and negative for the curvature's, and when.
    formula_fault,
    fault_time,
    // The state starts here.
    time,
    last_step,  ///< zero before the first
    next_step,  ///< the longest that the error and BDF2's stability allow; zero before the first
    steps,
    lead,  ///< cycles by which a phase that feels the load is ahead of its frequency
    lead_change,
    // With chosen steps: the rod's lean when it started afresh, in three rows, and its reach from there.
    first_lean,
    squared_reach = first_lean + 3,
    header_rows
  };
  static constexpr int first_state_row = time;

  explicit PackLayout(const Chain& chain) : PackLayout(chain, chain.model) {}
  /// For a kernel, which knows its model when it is compiled.
  PackLayout(const Chain& chain, RodModel model)
      : spin_rows_(model == RodModel::planar ? 1 : 3),
        vector_rows_(model == RodModel::planar ? 2 : 3),
        momentum_(3 * spin_rows_ + (chain.has_mass ? 2 * vector_rows_ : 0)),
        stride_(momentum_ + (chain.has_rotary_inertia ? 2 * spin_rows_ : 0)),
        segments_(chain.segments()),
        own_rows_(header_rows + segments_ * stride_),
        first_motor_(own_rows_ + 2 * segments_ * chain.loads.state_size),
        first_part_(chain.motors ? static_cast<int>(bound(segments_)) : first_motor_),
        part_stride_(3 + chain.own.beat_terms * spin_rows_),
        first_total_(chain.own.any ? static_cast<int>(own_drag(segments_)) : first_part_),
        first_base_(first_total_ + chain.totals.rows()),
        first_inertia_(first_base_ + (chain.base_moves() ? BaseLayout::rows : 0)),
        rows_(first_inertia_ + (chain.has_inertia() ? 6 : 0)) {}

  int rows() const { return rows_; }
  /// The rows before those of the loads.
  int own_rows() const { return own_rows_; }
  /// The rows before those in which rods differ.
  int state_rows() const { return first_part_; }
  /// Rows per rotation: κ2 alone in the plane.
  int spin_rows() const { return spin_rows_; }

  /// Joint j's rotation c, its change, and ċ.
  Index rotation(Index j) const { return header_rows + j * stride_; }
  Index rotation_change(Index j) const { return rotation(j) + spin_rows_; }
  Index rotation_rate(Index j) const { return rotation(j) + 2 * spin_rows_; }
  /// The row of κ2 in one of those.
  Index sliding_part(Index row) const { return row + spin_rows_ / 2; }
  /// With mass: the velocity of segment j's far end, and its change.
  Index velocity(Index j) const { return rotation(j) + 3 * spin_rows_; }
  Index velocity_change(Index j) const { return velocity(j) + vector_rows_; }
  /// With rotary inertia: segment j's angular momentum over ρI, and its change.
  Index momentum(Index j) const { return rotation(j) + momentum_; }
  Index momentum_change(Index j) const { return momentum(j) + spin_rows_; }
  /// A load's state at segment j: each number, and then its change.
  Index load_state(const LoadSet::Entry& load, Index j) const {
    return own_rows_ + 2 * (Index{load.first_state} * segments_ + j * load.state_size);
  }

  // Only with motors. Their state is all that follows the activity.
  Index activity() const { return first_motor_; }
  Index stroke_clock() const { return first_motor_ + 1; }
  /// Segment j's n₊ and n₋, and the rates at which they detach, in 1/τ.
  Index bound(Index j) const { return stroke_clock() + std::ssize(stroke_clock_fields) + 4 * j; }
  Index detachment(Index j) const { return bound(j) + 2; }

  // Only if rods differ. The first three are factors on the chain's.
  Index own_amplitude() const { return first_part_; }
  Index own_mass() const { return first_part_ + 1; }
  Index own_rotary_inertia() const { return first_part_ + 2; }
  Index own_rule() const { return first_part_ + 3; }
  /// Segment j's three drags, and the terms of its joint's preferred rotation.
  Index own_drag(Index j) const { return own_rule() + own_rule_rows + j * part_stride_; }
  Index own_beat(Index j, int term) const { return own_drag(j) + 3 + term * spin_rows_; }

  /// The first of TotalsLayout's rows.
  Index totals() const { return first_total_; }
  /// Only if the base moves: the first of BaseLayout's rows.
  Index base() const { return first_base_; }
  /// Only with inertia: the force and the moment with which that loaded the base at the last stop.
  Index inertia() const { return first_inertia_; }

 private:
  int spin_rows_;
  int vector_rows_;
  int momentum_;
  int stride_;
  int segments_;
  int own_rows_;
  int first_motor_;
  int first_part_;
  int part_stride_;
  int first_total_;
  int first_base_;
  int first_inertia_;
  int rows_;
};

/// The rows of a table that holds what a RodSample does, with positions relative to the root.
struct SampleLayout {
  enum Header {
    elastic_energy,
    kinetic_energy,
    power,
    formula_fault,
    base_velocity,
    base_force = base_velocity + 3,
    base_moment = base_force + 3,
    header_rows = base_moment + 3
  };

  static Index rows(Index segments) { return position(segments); }
  /// The first two are those of segment j's far end.
  static Index position(Index j) { return header_rows + 12 * j; }
  static Index velocity(Index j) { return position(j) + 3; }
  static Index curvature(Index j) { return position(j) + 6; }
  static Index force(Index j) { return position(j) + 9; }
};

/// No sound step changes the joints' c by more than this, in the sum of squares.
inline constexpr double largest_squared_change = 400;

/// What a step would do to a rod, or to the worst of all rods.
template <class Real>
struct Outcome {
  Real squared_error;   ///< the local error, magnified if the motion is small; or else the tip's turn
  Real squared_change;  ///< of all the joints' c together; not finite if anything went wrong
  Real sharpest_joint;  ///< the largest c², before the step
};

}  // namespace metachron
