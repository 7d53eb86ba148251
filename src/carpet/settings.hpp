#pragma once

#include <filesystem>
#include <optional>

#include "carpet/beat_pattern.hpp"
#include "carpet/root_table.hpp"

namespace metachron {

enum class Lattice { square, hexagonal };

/// Rods stand only on a share of a square lattice of discs.
struct Patches {
  double radius = 0;  ///< L
  Pair spacing{};     ///< L
  double coverage = 1;
};

/// The deck's [carpet].
struct CarpetSettings {
  Lattice lattice = Lattice::square;  ///< hexagonal shifts the odd rows by half a spacing
  std::array<Index, 2> count{1, 1};   ///< zeros if a deck with bodies has no [carpet]
  Pair spacing{};                     ///< L
  double height = 0;                  ///< L, at which a lattice of free rods starts
  bool periodic = false;
  std::optional<Pair> size;    ///< L: the periods of a table of roots
  std::filesystem::path file;  ///< a table of roots, which takes the lattice's place
  /// What `file` holds, with the deck's values for missing columns, or what jitter and patches make of the
  /// lattice. The rods on bodies follow.
  RootTable table;
  bool is_listed = false;  ///< whether bodies or formulas ask for such a table in any case
  double jitter = 0;       ///< the side of the box around its site in which a root lies, in spacings
  std::optional<Patches> patches;
  double length_spread = 0;  ///< each rod's length is off by up to this fraction

  bool is_scattered() const { return jitter > 0 || patches; }
  bool has_table() const { return !file.empty() || is_scattered() || is_listed; }
  bool has_lattice() const { return file.empty() && count[0] > 0; }
  VariationRange variations() const {
    VariationRange range = table.summary.variations;
    range.least.length *= 1 - length_spread;
    range.most.length *= 1 + length_spread;
    return range;
  }

  Index rods() const { return has_table() ? table.summary.count : count[0] * count[1]; }
  /// Before any random spread.
  double highest_frequency(const BeatPattern& beat) const {
    return table.summary.count > 0 && !beat.is_frequency_expected ? table.summary.highest_frequency
                                                                  : beat.frequency;
  }
};

}  // namespace metachron
