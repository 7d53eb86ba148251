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
  summary.checksum = add_checksum<Root>(0, roots);
  for (const Root& root : roots) {
    summary.bounds.include(root.x, root.y);
    summary.lowest_frequency = std::min(summary.lowest_frequency, root.frequency);
    summary.highest_frequency = std::max(summary.highest_frequency, root.frequency);
    const double angle = std::fmod(root.direction, 180) - std::fmod(summary.first_direction, 180);
    summary.largest_skew = std::max(summary.largest_skew, std::abs(std::sin(angle * (pi / 180))));
  }
}

}  // namespace metachron
