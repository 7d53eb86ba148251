// The flow that a force on one blob makes at another, above a no-slip wall at z = 0.
// Lengths are in blob radii, and mobilities in 1 / (8π μ radius).
#pragma once

#include <array>

namespace metachron {

/// With (dx, dy) from the source to the target, the mobility is
///
///     | along + dx dx shear    dx dy shear            dx from_vertical |
///     | dx dy shear            along + dy dy shear    dy from_vertical |
///     | dx to_vertical         dy to_vertical         vertical         |
template <class Real>
struct PairTensor {
  Real along, shear, from_vertical, to_vertical, vertical;
};

/// The mobility is linear in r⁻¹, r⁻³, …, r⁻⁹, for the distances to the source and to its mirror image.
/// The fast sum splits it by splitting these powers.
template <class Real>
using Powers = std::array<Real, 5>;

}  // namespace metachron
