#pragma once

#include <cstdint>
#include <vector>

#include "carpet/carpet.hpp"

namespace metachron {

/// Which lane of the packs holds each local rod.
///
/// At each frame a pack waits for the lane that needs the most steps, so rods that choose their own steps
/// should share a pack with rods at the same point of their beat. They are sorted only within windows,
/// so that observers, which go by local index, find their packs in cache.
class LaneOrder {
 public:
  LaneOrder(const Carpet& carpet, int pack_width, int segments, bool by_phase);

  /// A whole number of packs.
  Index window() const { return window_; }
  Index lane_of(Index local) const {
    return places_.empty() ? local : local - local % window_ + places_[local];
  }

 private:
  Index window_;
  std::vector<std::uint16_t> places_;
};

}  // namespace metachron
