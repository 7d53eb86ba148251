#pragma once

#include <string>

#include "formula/formula.hpp"

namespace metachron {

/// A rod as if it stood straight.
struct StraightRod {
  Triple root;
  Triple reach;  ///< from the root to the tip
};

/// Formulas, and the rows of a table, laid out like a pack, in which they are worked out for a step. A rod's
/// sites are one for each segment, and then its tip.
class FormulaTable {
 public:
  /// The first four are inputs. The fault is one more than the first slot that is not finite, or else zero.
  enum Header { time, root_x, root_y, root_z, fault, header_rows };

  /// A larger value counts as an overflow. The sweep takes a load's fourth power, and would overflow first.
  static constexpr double largest_value = 1e60;

  struct Slot {
    Formula formula;
    std::string key;  ///< of the deck
    bool acts_along = true, acts_at_tip = false;
    bool is_derived = false;    ///< from another slot
    Index row = 0, stride = 0;  ///< site j has the row `row` + j `stride`
  };

  void add(Slot slot);
  /// Once all have been added.
  void lay_out(int segments);

  std::span<const Slot> slots() const { return slots_; }
  bool is_empty() const { return slots_.empty(); }
  bool uses(Variables variables) const { return uses_.meets(variables); }
  Index rows() const { return rows_; }

  /// The inputs of site j: its s, and then its x, y and z. They are needed only if they are used.
  static Index arclength(Index j) { return header_rows + 4 * j; }
  static Index position(Index j) { return arclength(j) + 1; }

  /// From the inputs, fills in the other rows.
  void fill(double* table, int lanes) const;

  /// Up to when, from `start` toward `end`, a step may go without passing over a pulse or an oscillation.
  double next_look(const StraightRod& rod, double start, double end) const;

  /// The key of a formula that may have no bound between these times; empty if there is none.
  std::string key_with_pole(const StraightRod& rod, double start, double end) const;

 private:
  void fill_sites(const Slot& slot, double* table, int lanes) const;

  std::vector<Slot> slots_;
  Variables uses_;
  Index segments_ = 0, rows_ = 0;
};

/// What to tell the user.
std::string explain_formula_fault(const std::string& key, double time);

}  // namespace metachron
