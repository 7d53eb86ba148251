// The blobs on a body are wider than those of the rods, so that a few of them make a tight surface. Lengths
// are in the rods' blob radii, and mobilities in 1 / (8π μ radius).
//
// Outside a round cloud of force, the flow depends only on its total and its second moment. A wide blob has
// the second moment of a rod's blob, for which its outer part is negative. So two blobs that do not overlap
// have the mobility of the rods' blobs, whatever their widths, and one sum serves for all. Only those that
// overlap need an excess. The whole is still a Stokes flow between two clouds, and so is free of divergence
// and positive definite.
//
// Projected on any axis, the cloud is B − γ B″, with B a B-spline of order five. A rod's blob, a shell, is
// the same of order one. The Stokeslet is (I ∇² − ∇∇) r, and smearing r over round clouds smears r² along the
// axis, so the mobility is a piecewise polynomial over powers of r.
#pragma once

#include "support/types.hpp"

namespace metachron {

/// isotropic · I + radial · r̂ r̂ᵀ
struct RoundTensor {
  double isotropic, radial;
};

struct WideBlob {
  /// The width that stands for a rod's blob.
  static constexpr double of_rod = 0;
  /// A narrower cloud could not have that second moment and stay smooth.
  static constexpr double least_width = 2;

  /// From its centre. A blob that reached less far would let more fluid through the surface.
  static double reach(double width) { return width == of_rod ? 1 : 1.6 * width; }

  /// Of two blobs in an endless fluid, of which the first is wide.
  static RoundTensor mobility(double distance, double width, double other_width);
  /// The same, less that of two rods' blobs.
  static RoundTensor excess(double distance, double width, double other_width);

  /// How far ahead of a plane lattice of them, with the area width² for each, a shear flow seems to stop.
  static double depth(double width);
};

}  // namespace metachron
