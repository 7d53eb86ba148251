// The tables, laid out like a pack, through which rods meet whatever couples them during a step.
#pragma once

#include "support/types.hpp"

namespace metachron {

/// In the carpet's frame and the deck's units. Vectors take three rows.
///
/// A segment whose midpoint moves at v pushes on the fluid with the force Z (v − background − ambient).
struct ExchangeLayout {
  enum Header { step, last_step, squared_error, squared_change, sharpest_joint, header_rows };

  static Index rows(Index segments) { return ambient(segments); }
  /// In: the ambient flow at segment j, and Z along and across it.
  static Index ambient(Index j) { return header_rows + 14 * j; }
  static Index drag(Index j) { return ambient(j) + 3; }
  /// Out: its tangent, and the velocity of its midpoint.
  static Index tangent(Index j) { return ambient(j) + 5; }
  static Index velocity(Index j) { return ambient(j) + 8; }
  /// Out: its joint's ċ. In, for a correction: the ċ that leads to the geometry to use.
  static Index rate(Index j) { return ambient(j) + 11; }
};

/// What the sweep's elimination leaves, from which the response to further forces takes a few products.
/// They are in the frame of the rod's clamp, for segments of unit length and forces in the deck's units.
///
/// Segment j spins at ω = from_moment · m + from_spin · ω_parent − from_velocity · v, where m is the moment
/// that reaches its joint from beyond, and v the joint's velocity.
struct FactorLayout {
  enum Header { direction_cosine, direction_sine, header_rows };

  static Index rows(Index segments) { return tangent(segments); }
  static Index tangent(Index j) { return header_rows + 30 * j; }
  static Index from_moment(Index j) { return tangent(j) + 3; }  ///< xx, xy, xz, yy, yz, zz
  static Index from_spin(Index j) { return tangent(j) + 9; }    ///< by columns
  static Index from_velocity(Index j) { return tangent(j) + 18; }
  /// A phase that feels the load adds a aᵀ to the midpoints' mobility. This is a, or else left as it was.
  static Index phase(Index j) { return tangent(j) + 27; }
};

/// One pack's tables. All are null for rods that do not feel each other.
struct Coupling {
  double* exchange = nullptr;
  double* factors = nullptr;  ///< to fill in, if not null
  bool corrects = false;      ///< whether the geometry comes from the table's rates, or is extrapolated
};

}  // namespace metachron
