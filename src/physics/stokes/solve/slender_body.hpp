#pragma once

#include <vector>

#include "carpet/extent.hpp"
#include "physics/stokes/sum/mobility.hpp"
#include "rod/settings.hpp"

namespace metachron {

/// A rod as a string of equal blobs, one to a segment, and a local term for what they blur.
///
/// A continuous line of blobs of radius e^(3/2) a / 4 has the mobility that slender-body theory gives a rod
/// of radius a (Maxian, Mogilner and Donev 2021). Ours are half as large again, or half a segment if that is
/// more. The local term makes up the difference for a long straight rod. It is positive, so the whole
/// mobility stays positive definite and well conditioned, and short segments leave the model unchanged.
struct SlenderBody {
  /// The blobs suit `rod`, or else are larger, and shared with longer or thicker rods.
  SlenderBody(const RodSettings& rod, double viscosity) : SlenderBody(rod, viscosity, blob_radius_for(rod)) {}
  SlenderBody(const RodSettings& rod, double viscosity, double its_blob_radius);

  static double blob_radius_for(const RodSettings& rod);

  struct Local {
    double along, across;  ///< velocity per force
  };

  double blob_radius;
  std::vector<Local> local;  ///< of each segment
};

/// For the blobs of a whole carpet as both sources and targets.
Mobility::Settings carpet_mobility(const CarpetSettings& carpet, const RodSettings& usual,
                                   const FluidSettings& fluid);

}  // namespace metachron
