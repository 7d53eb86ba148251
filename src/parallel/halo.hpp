// Who needs whose items, from where they lie in space. The search takes O(log P) messages on P ranks.
#pragma once

#include "parallel/ghosts.hpp"
#include "support/box.hpp"

namespace metachron {

/// Collective. One ghost of each other rank's item whose box meets, in any periodic image, the box around all
/// of this rank's.
Ghosts ghosts_near(const Ranks& ranks, std::span<const Box> items, const std::optional<Pair>& period);

/// A ghost of each periodic image of an item that meets the box which this rank wants.
struct Halo {
  /// Which of this rank's own items count.
  enum class Own { none, images, all };

  Ghosts ghosts;
  std::vector<Triple> shifts;  ///< from each ghost's item to its image
};

/// Collective.
Halo halo_of(const Ranks& ranks, std::span<const Box> items, const Box& wanted,
             const std::optional<Pair>& period, Halo::Own own);

/// The same for points, with the places of their images.
struct PointHalo {
  /// Collective.
  static PointHalo of(const Ranks& ranks, std::span<const Triple> points, const Box& wanted,
                      const std::optional<Pair>& period, Halo::Own own);

  Ghosts ghosts;
  std::vector<Triple> positions;
};

}  // namespace metachron
