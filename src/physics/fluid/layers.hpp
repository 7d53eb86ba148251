#pragma once

#include <limits>

#include "support/types.hpp"

namespace metachron {

enum class Top { none, wall, surface };

/// What bounds the fluid above. The rods stand in the lower fluid, under a ceiling: the top, or the flat
/// interface with a layer of mucus, which reaches to the top.
struct Layers {
  Top top = Top::none;
  double depth = std::numeric_limits<double>::infinity();    ///< the top's height
  double ceiling = std::numeric_limits<double>::infinity();  ///< the lower fluid's
  double viscosity_ratio = 1;                                ///< the mucus's over the lower fluid's
  bool is_closed = false;  ///< whether a mean pressure gradient stops the net flux

  bool has_top() const { return top != Top::none; }
  bool has_mucus() const { return ceiling < depth; }
  double mucus_depth() const { return depth - ceiling; }
  Layers in_units_of(double length) const {
    return {top, depth / length, ceiling / length, viscosity_ratio, is_closed};
  }

  /// Close to the ceiling, the flow is that under a wall times this, plus that under a surface times the
  /// rest.
  double wall_share() const;
  /// No flow that depends on x or y dies out more slowly than over this length, apart from that of pressure.
  double screening_length() const;

  // Flows that depend on the height alone, if the lower fluid's viscosity is one. All need a top.

  /// Of a unit force per area at the height `source` in the lower fluid, with no pressure gradient.
  double mean_flow(double height, double source) const;
  /// Of a pressure that falls by one per length. It is also the flux that such a force drives from there.
  double poiseuille(double height) const;
  /// In the lower fluid it is this times z, less z²/2.
  double poiseuille_slope() const { return poiseuille(ceiling) / ceiling + ceiling / 2; }
  /// Its means over the mucus, and its integral over the depth.
  double poiseuille_in_mucus() const;
  double conductance() const;

 private:
  /// ∫ dz / μ from the wall.
  double resistance(double height) const;
};

}  // namespace metachron
