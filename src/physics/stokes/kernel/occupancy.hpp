#pragma once

#include <vector>

#include "parallel/ranks.hpp"

namespace metachron {

/// How points fill space, at each scale: whether they form a solid, a sheet or clumps. It comes from counting
/// them in cubes of ever larger widths, and does not depend on how the ranks share them.
class Occupancy {
 public:
  /// Collective. The smallest cubes have this width.
  Occupancy(const Ranks& ranks, std::span<const Triple> points, double width);

  void divide_lengths_by(double unit) { width_ /= unit; }

  /// How many cubes of this width hold points.
  double cubes(double width) const { return at(0, width); }
  /// The mean number of points in a point's own cube.
  double crowd(double width) const { return at(1, width); }

 private:
  double at(int figure, double width) const;

  double width_;
  std::vector<Pair> figures_;  ///< for each doubling of the width
};

}  // namespace metachron
