#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "body/body.hpp"
#include "physics/stokes/kernel/boundary.hpp"

namespace metachron {

/// The centrelines of the own rods and the ghosts during a step, in which each node moves on a straight line.
/// Nodes are given from where their rod's root starts the step, so that they do not depend on where the
/// carpet lies.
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
  Bodies bodies{};  ///< at the step's start
  /// Where each body is at the guess and at the end. They are empty if none is free.
  std::vector<Placement> bodies_at_guess{}, bodies_at_end{};
  bool are_rooted = true;  ///< whether the rods grow from a solid
  /// At the step's start, at a guess of its end, and at the end that the present forces give.
  std::vector<Triple> start{}, guess{}, end{};

  Index nodes() const { return segments + 1; }
  double radius(Index rod, Index node) const { return sizes[rod].thickness * radii[node]; }
  double widest(Index rod, Index segment) const {
    return std::max(radius(rod, segment), radius(rod, segment + 1));
  }
  Index rods() const { return own_rods + ghosts; }
  /// In the laboratory's frame, at a share of the way from a node to the next.
  Triple point_of(const std::vector<Triple>& all, std::int32_t node, double share) const {
    return triples::operator+(roots[node / nodes()], triples::between(all[node], all[node + 1], share));
  }

  /// The point that lies to a free body at the step's start as this one does to it when it is `there`. The
  /// image that counts is the one nearest to where the point has started.
  Triple seen_by(int body, const Placement& there, const Triple& point, const Triple& started) const {
    using namespace triples;
    const Triple shift = bodies.image_near(body, started) - started;
    return bodies.all[body].into_laboratory(there.into_own(point + shift)) - shift;
  }
};

/// What counts as near, in shares of the distance at which two tubes touch.
struct Nearness {
  double reach;  ///< points within this at the step's end may be given a force
  double core;   ///< no path may come this close
  /// The share of a step's approach by which the search looks beyond its end.
  double foresight;
};

}  // namespace metachron
