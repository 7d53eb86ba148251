#include "carpet/carpet.hpp"

#include <algorithm>

#include "carpet/partition.hpp"
#include "support/random.hpp"

namespace metachron {
namespace {

Root lattice_root(const CarpetSettings& carpet, const BeatPattern& beat, Index number) {
  const Index row = number / carpet.count[0];
  const bool shifted = carpet.lattice == Lattice::hexagonal && row % 2 == 1;
  const double i = static_cast<double>(number % carpet.count[0]) + (shifted ? 0.5 : 0.0);
  const auto j = static_cast<double>(row);
  return {.x = i * carpet.spacing[0],
          .y = j * carpet.spacing[1],
          .direction = beat.direction,
          .phase = -(i * beat.phase_lag[0] + j * beat.phase_lag[1]),
          .frequency = beat.frequency};
}

}  // namespace

Carpet::Carpet(const Ranks& ranks, const CarpetSettings& carpet, const BeatPattern& beat)
    : ranks_(ranks), total_rods_(carpet.rods()) {
  ranks.together([&] {
    numbers_ = carpet.file.empty() ? lattice_block(carpet, ranks.rank(), ranks.size()) : carpet.table.numbers;
    roots_.reserve(numbers_.size());
    for (const Index number : numbers_) {
      Root root =
          carpet.file.empty() ? lattice_root(carpet, beat, number) : carpet.table.roots[roots_.size()];
      if (beat.random_phase) root.phase += uniform_random(beat.seed, number, 0);
      root.frequency *= 1 + beat.frequency_spread * (2 * uniform_random(beat.seed, number, 1) - 1);
      root.phase -= std::floor(root.phase);
      highest_frequency_ = std::max(highest_frequency_, root.frequency);
      roots_.push_back(root);
    }
  });
  highest_frequency_ = ranks.max(highest_frequency_);
}

}  // namespace metachron
