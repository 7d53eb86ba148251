#pragma once

#include "physics/stokes/surface/blob_share.hpp"

namespace metachron {

/// A rough inverse of the mobility between the bodies' blobs, in the units of WideBlob, which takes a time in
/// proportion to their number.
///
/// It is Σ wᵢ wᵢᵀ, a sparse Cholesky factorisation (Vecchia 1988; Schäfer, Katzfuss and Owhadi 2021). The
/// blobs are put in a random order, and wᵢ is the last column of the inverse factor of the mobility among
/// blob i and its earlier neighbours. That holds for short waves alone. So the sum is made blind to uniform
/// flows, and the same is added for groups of blobs, and for groups of those. Ranks share the levels of
/// groups while those are many, and all of them work out the coarser ones.
///
/// Each free body has an inverse of its own, for an endless fluid, and in the axes that it started with.
class SurfaceInverse {
 public:
  /// Collective. The share of `all` must outlive it. Each of those stands for `merged` blobs of the bodies.
  SurfaceInverse(const Ranks& ranks, std::span<const SurfaceBlob> all, BlobShare& share,
                 const std::optional<Pair>& period, bool has_wall, Index merged = 1);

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
  struct Member {
    std::int32_t group;  ///< among this rank's
    float share;         ///< of the group's area; zero in a frame whose blobs are few
  };

  void make_groups(std::span<const SurfaceBlob> all, const std::optional<Pair>& period, bool has_wall,
                   Index merged);
  bool has_group(Index own) const { return !members_.empty() && members_[own].share > 0; }
  std::vector<Neighbour> earlier_neighbours(Index own, const std::optional<Pair>& period) const;
  void add_column(std::span<const Neighbour> points, bool has_wall);
  void add_groups(std::span<const Triple> velocities, std::span<Triple> forces);

  Ranks ranks_;
  BlobShare& share_;
  std::vector<Entry> entries_;
  std::vector<std::size_t> ends_;  ///< of each column
  std::vector<Triple> velocities_, forces_;
  // Unless the blobs are few.
  std::vector<Member> members_;
  bool has_all_groups_ = false;
  double weight_of_groups_ = 0;
  std::unique_ptr<BlobShare> groups_;
  std::unique_ptr<SurfaceInverse> of_groups_;
};

}  // namespace metachron
