#include "carpet/carpet.hpp"

#include <algorithm>

#include "carpet/lattice.hpp"
#include "carpet/partition.hpp"
#include "support/random.hpp"

namespace metachron {
namespace {

// Apart from all other draws with this seed.
constexpr Index direction_purpose = 300, length_purpose = 301;

}  // namespace

Carpet::Carpet(const Ranks& ranks, const CarpetSettings& carpet, const BeatPattern& beat)
    : ranks_(ranks), total_rods_(carpet.rods()) {
  ranks.together([&] {
    numbers_ = carpet.has_table() ? carpet.table.numbers : lattice_block(carpet, ranks.rank(), ranks.size());
    roots_.reserve(numbers_.size());
    for (const Index number : numbers_) {
      Root root = carpet.has_table() ? carpet.table.roots[roots_.size()] : lattice_root(carpet, beat, number);
      const auto off = [&](Index purpose) { return 2 * uniform_random(beat.seed, number, purpose) - 1; };
      if (beat.random_phase) root.phase += uniform_random(beat.seed, number, 0);
      root.tempo = 1 + beat.frequency_spread * off(1);
      root.frequency = (beat.is_frequency_expected ? beat.frequency : root.frequency) * root.tempo;
      root.direction += beat.direction_spread * off(direction_purpose);
      root.variation.length *= 1 + carpet.length_spread * off(length_purpose);
      root.phase -= std::floor(root.phase);
      highest_frequency_ = std::max(highest_frequency_, root.frequency);
      roots_.push_back(root);
    }
  });
  highest_frequency_ = ranks.max(highest_frequency_);
}

}  // namespace metachron
