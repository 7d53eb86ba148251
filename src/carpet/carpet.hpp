#pragma once

#include <span>
#include <vector>

#include "carpet/beat_pattern.hpp"
#include "carpet/settings.hpp"
#include "parallel/ranks.hpp"

namespace metachron {

/// The rods that this rank owns. Local indices follow the rods' numbers.
class Carpet {
 public:
  /// Collective. A table of roots must have been shared out over these ranks.
  Carpet(const Ranks& ranks, const CarpetSettings& carpet, const BeatPattern& beat);

  const Ranks& ranks() const { return ranks_; }
  Index total_rods() const { return total_rods_; }
  Index local_rods() const { return static_cast<Index>(numbers_.size()); }
  std::span<const Index> numbers() const { return numbers_; }
  const Root& root(Index local) const { return roots_[local]; }

  /// The highest beat frequency on any rank.
  double highest_frequency() const { return highest_frequency_; }

  static constexpr std::size_t bytes_per_rod = sizeof(Index) + sizeof(Root);

 private:
  Ranks ranks_;
  Index total_rods_;
  std::vector<Index> numbers_;
  std::vector<Root> roots_;
  double highest_frequency_ = 0;
};

}  // namespace metachron
