#pragma once

#include "physics/contact/capsules.hpp"
#include "physics/contact/contact.hpp"
#include "support/box.hpp"

namespace metachron {

/// A stretch is this many segments of a rod, or those that are left at its tip.
inline constexpr int stretch_segments = 4;

/// A stretch of an own rod and one of its partner, which has a higher number or is a later image.
struct StretchPair {
  Partner partner;
  std::array<std::int32_t, 2> rod, first_segment, image;
};

/// Widens each own rod's box to all that it may touch on its way from `paths.start` to `aim`.
void widen_reaches(const Paths& paths, std::span<const Triple> aim, const Nearness& nearness,
                   std::span<Box> reaches);

/// Finds the stretches that may be within reach at `aim`, or within the core on their way there. Their swept
/// boxes are sorted in strips of the wall, and those that overlap are then tried as capsules.
class StretchSearch {
 public:
  /// In the order of the own rod, the partner, and the segments.
  std::span<const StretchPair> find(const Paths& paths, std::span<const Triple> aim,
                                    const Nearness& nearness);

 private:
  /// An image of a stretch, in one of the strips that its box covers.
  struct Entry {
    float low_x, high_x;
    std::int32_t strip, first_strip, rod, stretch;
    std::array<std::int32_t, 2> image;
  };

  void make_entries(const Paths& paths, std::span<const Triple> aim, const Nearness& nearness);
  void add_pair(const Paths& paths, std::span<const Triple> aim, const Entry& a, const Entry& b);

  std::vector<Entry> unsorted_, entries_;
  Capsules capsules_;
  std::vector<StretchPair> found_, sorted_;
};

/// From the partner's root to the own rod's.
Triple root_offset(const Paths& paths, const StretchPair& pair);

}  // namespace metachron
