#pragma once

#include "physics/stokes/surface/blob_share.hpp"

namespace metachron {

/// A rough inverse of the mobility between the bodies' blobs, in the units of WideBlob, which takes a time in
/// proportion to their number.
///
/// It is Σ wᵢ wᵢᵀ, a sparse Cholesky factorisation (Vecchia 1988; Schäfer, Katzfuss and Owhadi 2021). The
/// blobs are put in a random order, and wᵢ is the last column of the inverse factor of the mobility among
/// blob i and its earlier neighbours. That holds for short waves alone. So the sum is made blind to uniform
/// flows, and the same is added for groups of blobs, and for groups of those. All ranks work out the groups'
/// part.
class SurfaceInverse {
 public:
  /// Collective. The share of `all` must outlive it.
  SurfaceInverse(const Ranks& ranks, std::span<const SurfaceBlob> all, BlobShare& share,
                 const std::optional<Pair>& period, bool has_wall);

  /// Collective. The forces on this rank's blobs that would move them so.
  void apply(std::span<const Triple> velocities, std::span<Triple> forces);

 private:
  struct Entry {
    std::int32_t blob;
    std::array<float, 9> weights;  ///< for each of the column's three parts
  };
  struct Neighbour {
    Index blob;
    Triple position;  ///< of its image
  };

  std::vector<Neighbour> earlier_neighbours(Index own, const std::optional<Pair>& period) const;
  void add_column(std::span<const Neighbour> points, bool has_wall);
  void add_groups(std::span<const Triple> velocities, std::span<Triple> forces);

  Ranks ranks_;
  BlobShare& share_;
  std::vector<Entry> entries_;
  std::vector<std::size_t> ends_;  ///< of each column
  std::vector<Triple> velocities_, forces_;
  // Unless the blobs are few.
  /// A uniform flow of this share of a blob's own mobility is added to all, and so left to the groups.
  double uniform_share_ = 0;
  std::vector<SurfaceBlob> groups_;
  std::unique_ptr<BlobShare> all_groups_;
  std::unique_ptr<SurfaceInverse> of_groups_;
};

}  // namespace metachron
