#pragma once

#include "parallel/halo.hpp"
#include "physics/stokes/surface/overlaps.hpp"

namespace metachron {

/// The overlaps that come and go: those of the rods with the bodies' blobs, and those of blobs in different
/// frames. Lengths and mobilities are in the units of WideBlob, and all members are collective.
class Encounters {
 public:
  /// The share must outlive it.
  Encounters(const Ranks& ranks, const BlobShare& share, const std::optional<Pair>& period);

  /// Given where this rank's blobs are, gathers all that may overlap those, or any point in the box.
  void gather_blobs(std::span<const Triple> positions, Box of_rods, double most_width);
  /// Then finds the overlaps of this rank's segments.
  void place_rods(std::span<const Triple> midpoints);

  /// Adds the flows, times `unit`.
  void add(double unit, std::span<const Triple> rod_forces, std::span<const Triple> blob_forces,
           std::span<Triple> rod_flows, std::span<Triple> blob_flows);

 private:
  struct Label {
    double width;
    int frame;
  };

  void find_across_frames(std::span<const Triple> positions);

  Ranks ranks_;
  const BlobShare& share_;
  std::optional<Pair> period_;
  std::optional<PointHalo> halo_;
  std::vector<Label> labels_;  ///< of the halo
  Balls clouds_;
  Overlaps with_rods_, across_frames_;
  std::vector<Triple> forces_, flows_;
};

}  // namespace metachron
