#include "carpet/root_table.hpp"

#include <zlib.h>

#include <numeric>

namespace metachron {

RootTable::RootTable(std::vector<Root> all) : numbers(all.size()), roots(std::move(all)) {
  if (roots.empty()) return;
  std::iota(numbers.begin(), numbers.end(), 0);
  summary.count = std::ssize(roots);
  summary.lowest_frequency = roots.front().frequency;
  summary.first_direction = roots.front().direction;
  summary.checksum = crc32_z(0, reinterpret_cast<const Bytef*>(roots.data()), roots.size() * sizeof(Root));
  for (const Root& root : roots) {
    summary.bounds.include(root.x, root.y);
    summary.lowest_frequency = std::min(summary.lowest_frequency, root.frequency);
    summary.highest_frequency = std::max(summary.highest_frequency, root.frequency);
    const double angle = std::fmod(root.direction, 180) - std::fmod(summary.first_direction, 180);
    summary.largest_skew = std::max(summary.largest_skew, std::abs(std::sin(angle * (pi / 180))));
  }
}

}  // namespace metachron
