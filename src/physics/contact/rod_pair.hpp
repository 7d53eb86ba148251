#pragma once

#include "physics/contact/segments.hpp"

namespace metachron {

/// What a step is to make of the gaps at its start.
struct GapAims {
  double recovery = 1;       ///< the share of an overlap that it is to undo
  double deep_recovery = 1;  ///< the same, of the part that is deep
  double braking = 0;        ///< the share of a gap that it is to keep
};

/// How the gaps of a step are set. A gap is a distance less that at which the tubes touch.
struct GapRule {
  Nearness nearness;
  GapAims aims;
  double deep;  ///< half the allowed overlap, as a share of the distance at which tubes touch

  /// The least gap to end with, given the distance at the start and its part along the normal.
  double least_gap(double touching, double distance, double along_normal) const {
    if (distance >= touching) return aims.braking * std::max(along_normal - touching, 0.0);
    const double shallow = std::min(touching - distance, deep * touching);
    // Beyond all that is allowed, after a restart that has lowered the limit.
    if (touching - distance > 2 * shallow) return -shallow;
    return (aims.recovery - 1) * shallow + (aims.deep_recovery - 1) * (touching - distance - shallow);
  }
};

/// How close a rod comes to one partner on its way to the aim.
struct Closeness {
  double least_distance;  ///< at the aim, as a share of that at which they touch; at most the reach
  bool pierces = false;   ///< whether they come within the core
};

/// Appends the contacts of one rod with one partner, given any of their stretches, and the segments that may
/// be near.
///
/// Contacts are where the distance at `aim` is least: between two segments that cross, or between a node and
/// the other centreline. If the rods pierce each other on their way there, the aim no longer tells on which
/// side each belongs. Then the contacts are those of the moment before.
Closeness add_pair_contacts(const Paths& paths, std::span<const Triple> aim, const GapRule& rule,
                            const StretchPair& any, std::span<const SegmentPair> segments,
                            std::vector<Contact>& contacts);

}  // namespace metachron
