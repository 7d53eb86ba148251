// Interval arithmetic, without regard to rounding.
#pragma once

#include "formula/formula.hpp"

namespace metachron {

struct Interval {
  double low = 0, high = 0;

  double width() const { return high - low; }
  bool is_finite() const { return std::isfinite(low) && std::isfinite(high); }
};
using FormulaBox = ByVariable<Interval>;

FormulaBox box_of(const FormulaPoint& point);

/// Gives each node an interval that holds all numbers that it takes in the box. It may be much too wide if a
/// variable occurs more than once.
void bound_nodes(const Formula& formula, const FormulaBox& box, std::span<Interval> bounds);

/// About the least and the most of a formula in the box: over all times to come if that is finite, so that it
/// does not depend on when a run ends, and otherwise up to the box's last.
Interval range_of(const Formula& formula, FormulaBox box);

}  // namespace metachron
