// The pressure and the wall's shear stress of point forces (Blake 1971). Lengths are in the rods' blob radii,
// and the wall is at z = 0.
#pragma once

#include <span>

#include "support/types.hpp"

namespace metachron {

struct PointForce {
  Triple position, force;
  double radius = 1;  ///< within which it is smoothed
};

enum class Stress {
  pressure,   ///< in the first of a target's three values
  wall_shear  ///< along x and y, for targets on the wall
};

/// A pressure is a sum: of the force's own, of its image in the wall, and of shares of its images in a wall
/// and in a free surface at the height `ceiling`. A target above that height is mirrored in it.
struct StressKernel {
  Stress kind;
  bool direct = true, wall = false;
  double lid = 0, surface = 0, ceiling = 0;

  /// Adds the sources, moved by `shift`, to a block of TargetBlocks.
  void add(std::span<const PointForce> sources, const Pair& shift, double* block) const;
};

}  // namespace metachron
