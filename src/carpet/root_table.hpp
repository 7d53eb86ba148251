#pragma once

#include <vector>

#include "rod/root.hpp"
#include "support/rectangle.hpp"

namespace metachron {

/// What every rank knows of a table of roots, which only the first reads.
struct RootSummary {
  Index count = 0;
  Rectangle bounds;
  Pair heights{};  ///< the least and the greatest z
  double lowest_frequency = 0, highest_frequency = 0;
  bool has_phases = false;
  bool is_on_wall = true;      ///< whether all roots are
  bool is_upright = true;      ///< whether all point along +z
  Index carried = 0;           ///< how many stand on free bodies
  double first_direction = 0;  ///< degrees
  double largest_skew = 0;     ///< the sine of any direction's angle with the first
  VariationRange variations;
  double stoutest = 1;  ///< the largest factor on radius over length
  unsigned long checksum = 0;
};

/// Some of a table's roots: all of them as read, and after `share_roots` those that this rank owns.
struct RootTable {
  RootTable() = default;
  explicit RootTable(std::vector<Root> all);

  RootSummary summary;
  std::vector<Index> numbers;  ///< ascending
  std::vector<Root> roots;
};

}  // namespace metachron
