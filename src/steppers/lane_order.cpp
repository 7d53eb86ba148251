#include "steppers/lane_order.hpp"

#include <algorithm>
#include <cmath>

namespace metachron {

LaneOrder::LaneOrder(const Carpet& carpet, int pack_width, int segments, bool by_phase)
    : window_(Index{pack_width} * (by_phase ? std::clamp(1024 / segments, 1, 16) : 1)),
      places_(by_phase ? carpet.local_rods() : 0) {
  // Rods of about the same frequency stay together for a while.
  std::vector<std::pair<std::pair<double, double>, Index>> rods;
  for (Index first = 0; first < std::ssize(places_); first += window_) {
    rods.clear();
    for (Index local = first; local < std::min(first + window_, carpet.local_rods()); ++local) {
      const Root& root = carpet.root(local);
      rods.push_back(
          {{std::round(4 * std::log2(root.frequency / carpet.highest_frequency())), root.phase}, local});
    }
    std::ranges::sort(rods);
    for (std::size_t place = 0; place < rods.size(); ++place) places_[rods[place].second] = place;
  }
}

}  // namespace metachron
