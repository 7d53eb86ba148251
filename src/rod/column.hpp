#pragma once

#include "support/types.hpp"

namespace metachron {

/// One rod's column of a pack.
template <class Number>
struct Column {
  Number* top;
  int width;

  Number& operator[](Index row) const { return top[row * width]; }
  /// Its rows from this one on.
  Column from(Index row) const { return {top + row * width, width}; }
  Triple triple(Index row) const { return {(*this)[row], (*this)[row + 1], (*this)[row + 2]}; }
  void set_triple(Index row, const Triple& value) const {
    for (int i = 0; i < 3; ++i) (*this)[row + i] = value[i];
  }

  /// A rotation or its like, which in the plane has only the row of y.
  Triple spin(Index row, int rows) const { return rows == 1 ? Triple{0, (*this)[row], 0} : triple(row); }
  void set_spin(Index row, int rows, const Triple& value) const {
    for (int i = 0; i < rows; ++i) (*this)[row + i] = value[rows == 1 ? 1 : i];
  }
};

}  // namespace metachron
