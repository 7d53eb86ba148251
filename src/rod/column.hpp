#pragma once

#include "support/rigid.hpp"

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
  SixVector six(Index row) const { return {triple(row), triple(row + 3)}; }
  void set_six(Index row, const SixVector& value) const {
    set_triple(row, value.linear);
    set_triple(row + 3, value.angular);
  }
  Orientation orientation(Index row) const { return {(*this)[row], triple(row + 1)}; }
  void set_orientation(Index row, const Orientation& value) const {
    (*this)[row] = value.w;
    set_triple(row + 1, value.u);
  }

  /// A rotation or its like, which in the plane has only the row of y.
  Triple spin(Index row, int rows) const { return rows == 1 ? Triple{0, (*this)[row], 0} : triple(row); }
  void set_spin(Index row, int rows, const Triple& value) const {
    for (int i = 0; i < rows; ++i) (*this)[row + i] = value[rows == 1 ? 1 : i];
  }
};

}  // namespace metachron
