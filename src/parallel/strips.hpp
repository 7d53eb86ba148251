#pragma once

#include <vector>

#include "parallel/ranks.hpp"

namespace metachron {

/// Deals out points that may lie anywhere, so that each rank gets as many, in one strip across the longer
/// side of their rectangle on the wall. All members but `points` are collective.
class Strips {
 public:
  Strips(const Ranks& ranks, std::vector<Triple> points);

  const std::vector<Triple>& points() const { return points_; }
  /// Adds a value for each of those to the point's place in the list that its first rank gave.
  void add_back(std::span<const Triple> values, std::span<Triple> sums) const;

 private:
  std::vector<Triple> exchange(std::span<const Triple> values, const std::vector<int>& to_send,
                               const std::vector<int>& to_get) const;

  Ranks ranks_;
  std::vector<int> sent_, received_;  ///< for each rank
  std::vector<int> order_;            ///< in which the given points were sent
  std::vector<Triple> points_;
};

}  // namespace metachron
