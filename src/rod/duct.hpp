#pragma once

#include <algorithm>

#include "support/types.hpp"

namespace metachron {

/// A tube along x that holds the fluid. Its section is a circle or a rectangle.
struct Duct {
  Pair axis{};    ///< its y and z
  Pair halves{};  ///< of its width along y and its height along z
  double length = 0;
  bool is_round = true;
  bool is_closed = false;  ///< whether a mean pressure gradient stops the net flux

  double radius() const { return std::min(halves[0], halves[1]); }
  double area() const { return (is_round ? pi : 4) * halves[0] * halves[1]; }
  /// The flux that a pressure drives which falls by one per length, if the viscosity is one.
  double conductance() const;
  /// The speed of that flow at a point. It is also the flux that a unit force per length drives from there.
  double poiseuille(const Triple& point) const;

  /// In a rectangle it is Boussinesq's series. With u across the narrow way, v across the wide one, and a and
  /// b the halves along them, that is (a² − u²)/2 − Σ weight cos(k u) [exp(k (v − b)) + exp(−k (v + b))].
  struct Mode {
    double k, weight;
  };
  static constexpr int modes = 16;
  Mode mode(int number) const;
  /// 0 if u is along y, and 1 if along z.
  int narrow_way() const { return halves[1] < halves[0] ? 1 : 0; }

  Duct in_units_of(double unit) const {
    return {{axis[0] / unit, axis[1] / unit},
            {halves[0] / unit, halves[1] / unit},
            length / unit,
            is_round,
            is_closed};
  }
};

}  // namespace metachron
