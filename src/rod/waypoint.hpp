// Where a swimmer was at the marks of its beat.
#pragma once

#include <optional>

#include "support/rigid.hpp"

namespace metachron {

/// In the laboratory's frame and the deck's units.
struct Waypoint {
  double time = 0;
  Placement place{};
  Triple whole_turn{};  ///< the integral of the spin since the start

  /// A moment later, at this motion.
  Waypoint ahead(double by, const SixVector& motion) const {
    const SixVector change = motion.times(by);
    return {time + by, place.moved(change), triples::operator+(whole_turn, change.angular)};
  }
};

/// At the latest mark, and at the same mark of the two beats before, as far as they are known.
using LastBeats = std::array<std::optional<Waypoint>, 3>;

}  // namespace metachron
