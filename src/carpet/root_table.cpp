#include "carpet/root_table.hpp"

#include <numeric>

#include "support/checksum.hpp"

namespace metachron {

RootTable::RootTable(std::vector<Root> all) : numbers(all.size()), roots(std::move(all)) {
  if (roots.empty()) return;
  std::iota(numbers.begin(), numbers.end(), 0);
  summary.count = std::ssize(roots);
  summary.lowest_frequency = roots.front().frequency;
  summary.first_direction = roots.front().direction;
  summary.variations = {roots.front().variation, roots.front().variation};
  summary.stoutest = 0;
  summary.heights.fill(roots.front().z);
  for (const Root& root : roots) {
    // Checkpoints hold this, so it must stay what it is for rods that do not differ.
    summary.checksum = add_checksum<double>(
        summary.checksum, std::array{root.x, root.y, root.direction, root.phase, root.frequency});
    if (const Variation& own = root.variation; own != Variation{}) {
      summary.checksum = add_checksum<double>(
          summary.checksum, std::array{own.length, own.radius, own.stiffness, own.amplitude, own.tilt});
    }
    summary.variations.include(root.variation);
    summary.stoutest = std::max(summary.stoutest, root.variation.radius / root.variation.length);
    summary.is_on_wall &= root.is_on_wall();
    summary.is_upright &= root.body < 0;
    summary.has_phases |= root.phase != 0;
    summary.heights = {std::min(summary.heights[0], root.z), std::max(summary.heights[1], root.z)};
    summary.bounds.include(root.x, root.y);
    summary.lowest_frequency = std::min(summary.lowest_frequency, root.frequency);
    summary.highest_frequency = std::max(summary.highest_frequency, root.frequency);
    const double angle = std::fmod(root.direction, 180) - std::fmod(summary.first_direction, 180);
    summary.largest_skew = std::max(summary.largest_skew, std::abs(std::sin(angle * (pi / 180))));
  }
}

}  // namespace metachron
