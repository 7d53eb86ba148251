#pragma once

#include <functional>
#include <limits>
#include <span>
#include <string>

#include "support/types.hpp"

namespace metachron {

/// A force that a client of the library computes, for all of this rank's rods at once.
struct UserForce {
  /// The arrays hold the segments' midpoints, rod by rod, in the carpet's frame and the deck's units. The
  /// force is per length, and comes in as zero. All ranks call it together, several times in a step, and
  /// perhaps for a step that is then rejected. It may communicate, but must not throw before it has done so.
  std::function<void(double time, std::span<const Triple> position, std::span<const Triple> velocity,
                     std::span<Triple> force)>
      function;
  /// The shortest time in which it may come and go. Chosen steps resolve that.
  double time_scale = std::numeric_limits<double>::infinity();
  /// Is told, on all ranks, if the force does not do what its author may expect.
  std::function<void(const std::string&)> warn = [](const std::string&) {};
};

}  // namespace metachron
