#pragma once

#include <filesystem>
#include <optional>

#include "carpet/root_table.hpp"

namespace metachron {

enum class Lattice { square, hexagonal };

/// The deck's [carpet].
struct CarpetSettings {
  Lattice lattice = Lattice::square;  ///< hexagonal shifts the odd rows by half a spacing
  std::array<Index, 2> count{1, 1};
  Pair spacing{};  ///< L
  bool periodic = false;
  std::optional<Pair> size;    ///< L: the periods of a table of roots
  std::filesystem::path file;  ///< a table of roots, which takes the lattice's place
  RootTable table;             ///< what `file` holds, with the beat's values for missing columns

  Index rods() const { return file.empty() ? count[0] * count[1] : table.summary.count; }
  /// Before any random spread, given the beat's frequency.
  double highest_frequency(double of_beat) const {
    return table.summary.count > 0 ? table.summary.highest_frequency : of_beat;
  }
};

}  // namespace metachron
