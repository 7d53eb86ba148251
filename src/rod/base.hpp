// A rod's base: where it is, how it is turned, and what the rod does to it.
#pragma once

#include "rod/column.hpp"
#include "support/triples.hpp"

namespace metachron {

/// The axes of a rod's base, in the carpet's frame. The rod beats toward `along`, and `up` is the normal of
/// the surface on which it stands. Its clamp is tilted from there about `across`.
struct BaseAxes {
  Triple along{1, 0, 0}, across{0, 1, 0}, up{0, 0, 1};

  /// The carpet's axes, turned about +z by `direction` degrees, and then the shortest way until +z lies
  /// along the unit vector `normal`. If that is −z, they turn about x.
  static BaseAxes of(const Triple& normal, double direction);

  static BaseAxes of(const Orientation& turn) {
    return {turn(Triple{1, 0, 0}), turn(Triple{0, 1, 0}), turn(Triple{0, 0, 1})};
  }
  /// The turn from the carpet's axes to these.
  Orientation orientation() const;

  /// As the nine rows of a table.
  static BaseAxes read(Column<const double> rows) { return {rows.triple(0), rows.triple(3), rows.triple(6)}; }
  void write(Column<double> rows) const {
    rows.set_triple(0, along);
    rows.set_triple(3, across);
    rows.set_triple(6, up);
  }

  Triple into_carpet(const Triple& v) const {
    using namespace triples;
    return v[0] * along + v[1] * across + v[2] * up;
  }
  Triple into_base(const Triple& v) const {
    return {triples::dot(v, along), triples::dot(v, across), triples::dot(v, up)};
  }
};

struct Base {
  Triple position{};
  BaseAxes axes{};
};

/// What a rod does to its base in a step, in the carpet's frame and the deck's units. If the base had the
/// velocity v and the spin ω, the rod would put the force and moment `load` − `impedance` (v, ω) on it. That
/// holds for the rod's phase and the flow around it as they are. A planar rod answers only in its plane.
struct BaseResponse {
  SixVector load;  ///< the force, and the moment about the base
  SixMatrix impedance;

  BaseResponse& operator+=(const BaseResponse& other) {
    load += other.load;
    impedance += other.impedance;
    return *this;
  }
};

}  // namespace metachron
