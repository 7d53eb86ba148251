#pragma once

#include <optional>

#include "physics/stokes/splines.hpp"
#include "support/types.hpp"

namespace metachron {

/// A mesh that is even along the wall, with a column of levels over each node. A column holds the three
/// components at the lowest level, then those at the next, and so on: its channels.
struct MeshShape {
  Pair spacing;
  /// If the carpet repeats. Otherwise the mesh follows the points, and repeats after `padding` times their
  /// span and `margin` more.
  std::optional<std::array<int, 2>> nodes;
  double padding = 0, margin = 0;
  Levels levels;

  int order() const { return levels.order; }
  int size() const { return 3 * levels.count(); }
  /// The size, padded for the kernels.
  int channels() const { return (size() + 7) / 8 * 8; }

  /// Adds levels where the channels would be padding.
  void fill_channels() { levels.intervals += (channels() - size()) / 3; }
  /// Makes the mesh periodic, with about its present spacing or less.
  void repeat_after(const Pair& period);

  /// For points that lie within these spans.
  std::array<int, 2> nodes_for(const Pair& spans) const;
};

}  // namespace metachron
