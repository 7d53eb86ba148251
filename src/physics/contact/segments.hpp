#pragma once

#include "physics/contact/stretches.hpp"

namespace metachron {

/// A segment of an own rod, and one of its partner.
using SegmentPair = std::array<std::int32_t, 2>;

/// Narrows pairs of stretches down to the pairs of segments that may be near.
class SegmentSearch {
 public:
  /// Both must last until the next call.
  void begin(const Paths& paths, std::span<const Triple> aim);

  /// For the stretches of one pairing, in their order. The result lasts until the next call.
  std::span<const SegmentPair> find(std::span<const StretchPair> stretches, const Nearness& nearness);

 private:
  void need(Index rod);

  const Paths* paths_ = nullptr;
  std::span<const Triple> aim_;
  Capsules capsules_;  ///< one for each node, of the segment beyond it
  std::vector<bool> has_capsules_;
  std::vector<SegmentPair> found_;
};

}  // namespace metachron
