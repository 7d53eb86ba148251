#pragma once

#include <optional>
#include <span>

#include "physics/stokes/kernel/splitting.hpp"

namespace metachron {

/// Points that follow each other closely, as the segments of a rod do. The kernels take all the pairs of two
/// clusters at once. Spare places repeat the last point, with no force.
template <class Number>
struct alignas(32) Cluster {
  static constexpr int size = 4;
  std::array<std::array<Number, size>, 3> position, force;
};

/// Where a cluster's points lie in their array.
struct PointRun {
  Index first;
  int count;
};

/// All clusters of one sum.
template <class Number>
struct Clusters {
  const Cluster<Number>* all;
  /// The cluster that holds each one's force and takes its flow: itself, unless it is a periodic image.
  const int* originals;
  int targets;    ///< the first ones
  Number* flows;  ///< of the targets, and a spare place for all others
};

/// The clusters' bounding boxes, side by side in six arrays that may be read some way beyond their ends.
struct Boxes {
  static constexpr int overrun = 16;
  std::array<const float*, 3> low, high;
};

/// What a pair of clusters needs. Some of its points overlap, or else are within the cutoff; and besides,
/// some may be within the cutoff of the other's image in the wall.
enum PairKind { apart_pair, overlapping_pair, mirrored_pair, pair_kinds };

/// One cluster's partners. Each list's length is a multiple of NearKernels::partners_at_once.
using Partners = std::array<std::span<const int>, pair_kinds>;

/// The pairs' tensors in half precision, which is enough for a rough sum.
struct KeptTensors {
  enum Use { none, write, read };

  Use use = none;
  std::uint16_t* next = nullptr;

  static constexpr std::array<int, pair_kinds> numbers_per_pair{2, 2, 5};
};

/// Of the images in a no-slip wall and in a free surface, both at z = 0.
struct ImageWeights {
  double wall, surface;
};

/// A Splitting in the kernels' precision.
template <class Number>
struct SharpPart {
  explicit SharpPart(const Splitting& split);

  Number reach, to_unit;  ///< the cutoff squared, and as in Splitting
  std::vector<std::array<Number, 2>> free, seeds;
  std::array<Number, 4> steps;
  /// For a sum of images alone. Otherwise it has the sources and their images in the wall.
  std::optional<ImageWeights> images;
};

/// The inner loops of the near sum, built for the best instruction set of this processor.
template <class Number>
struct NearKernels {
  /// A cluster gathers each component of its flow in this many numbers; number i belongs to point i % 4.
  int flow_width;
  int partners_at_once;
  bool can_keep;

  /// Appends those clusters from `first` up to `last` whose boxes are within the cutoff of that of `cluster`.
  /// It may write Boxes::overrun numbers more. Returns the new end.
  int* (*find_boxes)(const Boxes& boxes, int cluster, int first, int last, float reach, int* found);
  /// Appends each candidate to the lists of its kinds, and moves their ends on.
  void (*sort_pairs)(const Cluster<Number>* clusters, int cluster, std::span<const int> candidates,
                     Number reach, bool has_wall, std::array<int*, pair_kinds>& ends);
  void (*set_forces)(std::span<const PointRun> runs, const Triple* forces, double factor,
                     Cluster<Number>* clusters);
  /// Adds the flow both ways.
  void (*add_pairs)(const SharpPart<Number>& sharp, const Clusters<Number>& clusters, int cluster,
                    const Partners& partners, KeptTensors& kept);
  /// Adds the flows to the points' velocities, and clears them for the next sum.
  void (*take_flows)(std::span<const PointRun> runs, Number* flows, double factor, Triple* velocities);
};

template <class Number>
const NearKernels<Number>& near_kernels();

}  // namespace metachron
