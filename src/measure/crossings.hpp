#pragma once

#include <optional>
#include <vector>

#include "parallel/ranks.hpp"
#include "support/box.hpp"

namespace metachron {

/// Finds the rods that touch another, on any rank or in any periodic image. A sort of the rods' bounding
/// boxes gives the pairs that might, and a binary tree of boxes along each rod gives the segments.
class CrossingSearch {
 public:
  /// `radii` are those of the segments of a rod whose thickness is 1.
  CrossingSearch(const Ranks& ranks, std::vector<double> radii, const std::optional<Pair>& period);

  /// Adds one of this rank's rods.
  void add(std::span<const Triple> nodes, double thickness);

  /// Collective. Whether each rod that was added touches another. The search is then empty again.
  std::vector<bool> finish();

 private:
  Index rods() const { return std::ssize(nodes_) / (segments_ + 1); }
  std::span<const Triple> nodes_of(Index rod) const;
  /// Box 1 holds the whole rod, and box k its boxes 2k and 2k + 1.
  const Box& box(Index rod, int number) const { return boxes_[rod * 2 * leaves_ + number]; }

  void add_neighbours();
  std::vector<bool> search(Index own_rods) const;
  bool branches_touch(Index rod, int branch, Index other, int other_branch) const;
  bool leaves_touch(Index rod, int leaf, Index other, int other_leaf) const;

  Ranks ranks_;
  std::vector<double> radii_;
  std::optional<Pair> period_;
  int segments_;
  int leaves_;  ///< a power of two; the last may be empty
  std::vector<Triple> nodes_;
  std::vector<double> thicknesses_;
  std::vector<Box> boxes_;
};

}  // namespace metachron
