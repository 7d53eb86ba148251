#pragma once

#include <optional>

#include "physics/stokes/sum/cells.hpp"
#include "physics/stokes/sum/flow_sum.hpp"
#include "physics/stokes/sum/near_kernels.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// The sharp part of the mobility, summed over the pairs within the cutoff, on one rank. The pairs are listed
/// when the points are placed, and each is computed once for both of its ends.
template <class Number>
class NearSum {
 public:
  /// If it `keeps` the tensors, the first sum after placing stores them, to 5e-4, and the rest read them.
  NearSum(const Splitting& split, bool keeps, bool has_wall,
          std::optional<ImageWeights> images = std::nullopt)
      : sharp_(split),
        cutoff_(split.cutoff),
        has_wall_(has_wall),
        keeps_(keeps && near_kernels<Number>().can_keep) {
    sharp_.images = images;
  }

  /// The targets feel the `others`. If they are `mutual` they also feel each other, and their own images
  /// after any `period`. Points should follow their neighbours.
  void place(std::span<const Triple> targets, std::span<const Triple> others, bool mutual,
             const std::optional<Pair>& period = std::nullopt);

  /// The targets' own forces count only if they are mutual.
  void add(std::span<const Triple> target_forces, std::span<const Triple> other_forces,
           const SumScales& scales, std::span<Triple> velocities);

 private:
  /// A cluster's points, moved along the wall.
  struct Piece {
    PointRun run;
    Pair shift{};
    int original = -1;  ///< if it is an image
  };

  std::vector<Piece> cut_into_pieces(std::span<const Triple> points);
  std::vector<Piece> images_of(std::span<const Triple> targets, const Box& box, const Pair& period) const;
  Cells add_clusters(std::span<const Triple> points, std::span<const Piece> pieces, const Triple& origin);
  void list_pairs(const Cells& of_targets, std::span<const Cells> of_rest, const Triple& origin, bool mutual);

  SharpPart<Number> sharp_;
  double cutoff_;
  bool has_wall_, keeps_, has_kept_ = false;
  AlignedVector<std::uint16_t> kept_;
  double overhang_ = 0;  ///< the farthest that a point lies from its cluster's first, along any axis
  /// Numbers of clusters. After these two kinds come the targets' images, and one that is far from all.
  int targets_ = 0, others_ = 0;
  std::vector<PointRun> runs_;
  std::vector<int> originals_;
  AlignedVector<Cluster<Number>> clusters_;
  /// The partners of a few thousand clusters share an array, so that none is ever copied whole.
  std::vector<std::vector<int>> partners_;
  std::vector<std::array<int, pair_kinds>> counts_;
  AlignedVector<Number> flows_;
};

}  // namespace metachron
