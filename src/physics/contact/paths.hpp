#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "body/body.hpp"
#include "physics/stokes/kernel/boundary.hpp"

namespace metachron {

/// The centrelines of the own rods and the ghosts during a step, in which each node moves on a straight line.
/// Nodes are given from their rod's root, so that they do not depend on where the carpet lies.
struct Paths {
  int segments;
  double length;              ///< of the longest rod
  std::vector<double> radii;  ///< at the nodes of the deck's rod
  std::optional<Pair> period;
  std::vector<Boundary::Side> sides;

  Index own_rods = 0, ghosts = 0;
  std::vector<Index> numbers{};
  std::vector<Triple> roots{};
  struct Size {
    double segment;    ///< its length
    double thickness;  ///< the factor on the radii
  };
  std::vector<Size> sizes{};
  Bodies bodies{};
  /// At the step's start, at a guess of its end, and at the end that the present forces give.
  std::vector<Triple> start{}, guess{}, end{};

  Index nodes() const { return segments + 1; }
  double radius(Index rod, Index node) const { return sizes[rod].thickness * radii[node]; }
  double widest(Index rod, Index segment) const {
    return std::max(radius(rod, segment), radius(rod, segment + 1));
  }
  Index rods() const { return own_rods + ghosts; }
};

/// What counts as near, in shares of the distance at which two tubes touch.
struct Nearness {
  double reach;  ///< points within this at the step's end may be given a force
  double core;   ///< no path may come this close
  /// The share of a step's approach by which the search looks beyond its end.
  double foresight;
};

}  // namespace metachron
