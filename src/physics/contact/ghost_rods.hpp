#pragma once

#include "parallel/halo.hpp"

namespace metachron {

/// The Ghosts of rods, for arrays that have a row for each own rod and then one for each ghost.
class GhostRods {
 public:
  /// Collective. Each box holds all that an own rod may touch.
  GhostRods(const Ranks& ranks, std::span<const Box> reaches, const std::optional<Pair>& period)
      : GhostRods(std::ssize(reaches), ghosts_near(ranks, reaches, period)) {}

  Index all_rods() const { return own_rods_ + ghosts_.size(); }

  /// The same rods, of which only the ghosts that are `needed` have their rows exchanged.
  GhostRods narrowed(std::span<const char> needed) {
    return {own_rods_, ghosts_.narrowed(needed.subspan(own_rods_))};
  }

  /// Fills in the ghosts' rows of `width` items, and makes room for them.
  template <class Vector>
  void share(Vector& items, Index width) {
    if (std::ssize(items) < all_rods() * width) items.resize(all_rods() * width);
    ghosts_.share(items.data(), items.data() + own_rods_ * width, width);
  }

  /// Moves the ghosts' rows to their owners, which add them to their own.
  void collect(std::span<double> values, Index width) {
    ghosts_.collect(values.data() + own_rods_ * width, values.data(), width);
  }

 private:
  GhostRods(Index own_rods, Ghosts ghosts) : own_rods_(own_rods), ghosts_(std::move(ghosts)) {}

  Index own_rods_;
  Ghosts ghosts_;
};

}  // namespace metachron
