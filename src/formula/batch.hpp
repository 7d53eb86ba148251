#pragma once

#include "formula/formula.hpp"

namespace metachron {

/// Numbers for the points of a grid, in rows of lanes. A stride of zero repeats them.
struct Strided {
  const double* first = nullptr;
  Index row_stride = 0, lane_stride = 0;

  double at(Index row, Index lane) const { return first[row * row_stride + lane * lane_stride]; }
};

/// Writes a formula's values on a grid, row by row. A part of it that is the same in all rows, or in all
/// lanes, is worked out once for them.
void evaluate_batch(const Formula& formula, const ByVariable<Strided>& inputs, Index rows, Index lanes,
                    double* values);

}  // namespace metachron
