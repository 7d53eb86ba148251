#pragma once

#include "carpet/rod_source.hpp"
#include "parallel/ranks.hpp"
#include "physics/physics.hpp"
#include "support/balls.hpp"

namespace metachron {

/// The blobs of the bodies that lie near some points, from whichever rank.
class BlobNeighbours {
 public:
  /// Collective. `bodies` are where they are now.
  BlobNeighbours(const Ranks& ranks, const Physics& physics, const Bodies& bodies,
                 const SurfaceSample& surface, std::span<const Triple> points);

  /// Means over the nearest few blobs of a body. The spacing is zero if there are none.
  struct Patch {
    double spacing = 0;
    Triple shear_stress{};  ///< of the fluid on the body
  };
  /// Around the point of the surface that is nearest to one of the points.
  Patch patch_at(const Triple& point, const Clearance& clearance) const;

 private:
  struct Blob {
    Triple normal, shear_force;
    double area;
    int body;
  };

  const Bodies& bodies_;
  std::vector<Blob> blobs_;
  Balls balls_;
};

}  // namespace metachron
