#pragma once

#include "carpet/carpet.hpp"
#include "physics/physics.hpp"
#include "physics/stokes/kernel/occupancy.hpp"

namespace metachron {

/// How closely the rods stand where they do stand, however patchy the carpet.
struct Crowding {
  /// Collective. From the roots themselves.
  static Crowding measured(const Carpet& carpet, const CarpetSettings& layout, double rod_length);
  /// As if they were spread evenly.
  static Crowding estimated(const CarpetSettings& layout, double rod_length);

  /// Whether the rods screen each other's flow.
  bool is_dense() const { return neighbours > 1; }

  /// The mean number of other roots within a third of a rod length, with weights that fall to zero there.
  double neighbours;
  double spacing;  ///< of a square lattice with as many
};

/// Collective. Of the blobs of straight rods, and of the bodies.
Occupancy occupancy_of(const Carpet& carpet, const Physics& physics, double blob_radius);

}  // namespace metachron
