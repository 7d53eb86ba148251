#pragma once

#include "support/types.hpp"

namespace metachron {

/// One tracer's Wiener process in three dimensions, as a function of its seed, its number and the time.
///
/// The time is cut into cells, each with an increment of unit variance. Within a cell, the path is found by
/// halving it again and again (Lévy's construction). So steps of any length follow the same path.
class BrownianPath {
 public:
  /// Times are whole numbers of ticks.
  static constexpr Index ticks_per_cell = Index{1} << 24;

  BrownianPath(Index seed, Index number) : seed_(seed), number_(number) {}

  /// Relative to the start of the cell that holds `origin`, which must be no later.
  Triple at(Index tick, Index origin) const;
  /// In (0, 1]. Each tick has four, which are independent of the path.
  double uniform(Index tick, int which) const { return draw(tick, 4 + which); }

 private:
  double draw(Index tick, int which) const;
  Triple normals(Index tick) const;

  Index seed_, number_;
};

}  // namespace metachron
