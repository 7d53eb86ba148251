#pragma once

#include "carpet/carpet.hpp"
#include "parallel/ghosts.hpp"
#include "physics/surface_blobs.hpp"
#include "support/balls.hpp"

namespace metachron {

/// This rank's blobs of the bodies, followed by ghosts of all that overlap those or lie within reach of its
/// rods. Lengths are in the rods' blob radii, like those of WideBlob.
class BlobShare {
 public:
  /// Ranks own whole runs of this many blobs, which are patches, since the blobs are in a compact order. Each
  /// frame starts a new run.
  static constexpr Index run = 64;

  /// Collective. `all` are in those units and the same on all ranks, and `reaches` are of this rank's rods.
  BlobShare(const Ranks& ranks, std::span<const SurfaceBlob> all, const std::vector<Ball>& reaches,
            const std::optional<Pair>& period);
  /// Collective. The same, where the numbers of this rank's own are given, in rising order.
  BlobShare(const Ranks& ranks, std::span<const SurfaceBlob> all, std::vector<Index> own,
            const std::vector<Ball>& reaches, const std::optional<Pair>& period);

  Index own() const { return own_; }
  /// With the ghosts.
  Index size() const { return std::ssize(blobs_); }
  const SurfaceBlob& operator[](Index local) const { return blobs_[local]; }
  Index number(Index local) const { return numbers_[local]; }
  /// Each is as large as its blob's cloud.
  const Balls& balls() const { return balls_; }

  /// Collective. Fills in the ghosts' values; and adds those to their owners'.
  void share(std::span<Triple> values);
  void collect(std::span<Triple> values);

 private:
  Index own_;
  std::vector<Index> numbers_;
  std::vector<SurfaceBlob> blobs_;
  Balls balls_;
  std::optional<Ghosts> ghosts_;
};

/// Cuts each frame's blobs into runs of this length, of which the last may be shorter.
std::vector<Share> runs_of(std::span<const SurfaceBlob> all, Index length);

/// Of two opposite separations between a blob and its own images, one is the lesser.
inline bool is_lesser_way(const Triple& separation) {
  return separation < Triple{};
}

}  // namespace metachron
