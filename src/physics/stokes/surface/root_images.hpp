#pragma once

#include "physics/stokes/surface/blob_share.hpp"

namespace metachron {

/// The matrix P, which spreads the net force of each rod over the blobs around its root.
///
/// A body answers a rod's force with nearly the opposite one, and only what is left reaches far. So with the
/// forces σ − P f on the blobs, the rods feel each other much as on a wall, and σ hardly depends on them.
class RootImages {
 public:
  /// `patches` hold the blobs for each of this rank's rods, and `bodies` are those on which they stand.
  RootImages(const BlobShare& blobs, std::span<const Ball> patches, std::span<const int> bodies,
             int segments);

  /// forces −= P f, for the share's blobs and ghosts.
  void subtract_images(std::span<const Triple> rod_forces, std::span<Triple> forces) const;
  /// rod_velocities −= Pᵀ v
  void subtract_slip(std::span<const Triple> velocities, std::span<Triple> rod_velocities) const;

 private:
  struct Weight {
    std::int32_t blob;
    float value;
  };

  std::span<const Weight> weights_of(std::size_t rod) const {
    return std::span(weights_).subspan(starts_[rod], starts_[rod + 1] - starts_[rod]);
  }

  std::size_t segments_;
  std::vector<Weight> weights_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace metachron
