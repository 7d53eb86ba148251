#pragma once

#include "physics/stokes/kernel/boundary.hpp"
#include "physics/stokes/surface/blob_share.hpp"

namespace metachron {

/// Pairs of blobs that overlap, with the excess of their mobility over that of the sums, in the units of
/// WideBlob. The second of each pair is one of a body.
class Overlaps {
 public:
  /// Of the blobs that share a frame. Each pair falls to one rank.
  static Overlaps within(const BlobShare& blobs);
  /// Of rods' blobs at these points. `widths` are those of the blobs in the `clouds`.
  static Overlaps with_points(std::span<const Triple> points, const Balls& clouds,
                              const std::function<double(Index)>& widths);

  /// Adds a pair. Those of one first blob must follow each other.
  void note(Index first, Index second, const Triple& separation, const Pair& widths, double weight = 1);

  /// Adds the flows both ways, times `unit`. The arrays of the first and the second blobs may be the same.
  void add(double unit, std::span<const Triple> first_forces, std::span<const Triple> second_forces,
           std::span<Triple> first_flows, std::span<Triple> second_flows) const;

 private:
  struct Entry {
    std::int32_t first, second;
    std::array<float, 3> direction;
    float isotropic, radial;
  };

  std::vector<Entry> entries_;
};

}  // namespace metachron
