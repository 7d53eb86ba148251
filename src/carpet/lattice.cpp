#include "carpet/lattice.hpp"

#include <algorithm>
#include <map>

#include "support/random.hpp"

namespace metachron {
namespace {

// Apart from all other draws with this seed.
constexpr Index jitter_purpose = 310, patch_purpose = 320;

/// The disc that a root lies on, if any. The discs' cells start where the sites' cells do.
std::optional<Pair> disc_of(const CarpetSettings& carpet, const Patches& patches, const Root& root) {
  const Pair place{root.x + carpet.spacing[0] / 2, root.y + carpet.spacing[1] / 2};
  Pair cell{}, offset{};
  for (int c = 0; c < 2; ++c) {
    cell[c] = std::floor(place[c] / patches.spacing[c]);
    offset[c] = place[c] - (cell[c] + 0.5) * patches.spacing[c];
  }
  return std::hypot(offset[0], offset[1]) <= patches.radius * (1 + 1e-9) ? std::optional(cell) : std::nullopt;
}

}  // namespace

Root lattice_root(const CarpetSettings& carpet, const BeatPattern& beat, Index site) {
  const Index row = site / carpet.count[0];
  const bool shifted = carpet.lattice == Lattice::hexagonal && row % 2 == 1;
  const auto jitter = [&](int axis) {
    return carpet.jitter * (uniform_random(beat.seed, site, jitter_purpose + axis) - 0.5);
  };
  const double i = static_cast<double>(site % carpet.count[0]) + (shifted ? 0.5 : 0.0) + jitter(0);
  const double j = static_cast<double>(row) + jitter(1);
  return {.x = i * carpet.spacing[0],
          .y = j * carpet.spacing[1],
          .direction = beat.direction,
          .phase = -(i * beat.phase_lag[0] + j * beat.phase_lag[1]),
          .frequency = beat.frequency};
}

std::vector<Root> scattered_roots(const CarpetSettings& carpet, const BeatPattern& beat) {
  std::vector<Root> roots;
  std::map<Pair, double> lots;  // of the discs that hold a root
  for (Index site = 0; site < carpet.count[0] * carpet.count[1]; ++site) {
    const Root root = lattice_root(carpet, beat, site);
    const std::optional<Pair> disc = carpet.patches ? disc_of(carpet, *carpet.patches, root) : Pair{};
    if (!disc) continue;
    roots.push_back(root);
    lots[*disc] = 0;
  }
  if (!carpet.patches || roots.empty()) return roots;

  std::vector<double> drawn;
  drawn.reserve(lots.size());
  for (auto& [disc, lot] : lots)
    drawn.push_back(lot = uniform_random(beat.seed, std::ssize(drawn), patch_purpose));
  std::ranges::sort(drawn);
  const Index kept =
      std::max<Index>(std::llround(carpet.patches->coverage * static_cast<double>(drawn.size())), 1);
  std::erase_if(roots, [&](const Root& root) {
    return lots[*disc_of(carpet, *carpet.patches, root)] > drawn[kept - 1];
  });
  return roots;
}

}  // namespace metachron
