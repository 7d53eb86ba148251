#pragma once

#include "formula/formula.hpp"

namespace metachron {

/// The keys of the deck's [beat] that give each rod its direction, frequency and phase.
struct BeatPattern {
  double frequency = 1;         ///< 1/T
  Pair phase_lag{};             ///< cycles per rod along x and y
  double direction = 0;         ///< degrees from +x toward +y by which each rod is turned about its root
  double direction_spread = 0;  ///< each rod's direction is off by up to this many degrees
  /// Of the root's place. A table of roots holds them, added to its own phases and directions.
  Formula phase_by_place{}, direction_by_place{};
  Formula mirror{};  ///< where this is not zero, a rod is the mirror image of the deck's
  bool random_phase = false;
  double frequency_spread = 0;  ///< each rod's frequency is off by up to this fraction
  Index seed = 0;
  /// Whether `frequency` is only what a lone rod would do, and stands for all.
  bool is_frequency_expected = false;

  bool operator==(const BeatPattern&) const = default;
};

}  // namespace metachron
