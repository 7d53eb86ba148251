#include "tracers/capsule_search.hpp"

#include <bit>
#include <numeric>

#include "parallel/halo.hpp"

namespace metachron {
namespace {

std::vector<Box> boxes_of(const std::vector<Capsule>& capsules, double margin = 0) {
  std::vector<Box> boxes(capsules.size());
  std::ranges::transform(capsules, boxes.begin(),
                         [&](const Capsule& capsule) { return capsule.box().widened(margin); });
  return boxes;
}

std::vector<Capsule> gather_capsules(const Ranks& ranks, const std::vector<Capsule>& own, const Box& box,
                                     const std::optional<Pair>& period) {
  Halo halo = halo_of(ranks, boxes_of(own), box, period, Halo::Own::all);
  std::vector<Capsule> all(halo.shifts.size());
  halo.ghosts.share(own.data(), all.data());
  for (std::size_t i = 0; i < all.size(); ++i)
    all[i].middle = triples::operator+(all[i].middle, halo.shifts[i]);
  return all;
}

}  // namespace

SweptCapsules::SweptCapsules(const Ranks& ranks, const std::vector<Capsule>& own, const Box& box,
                             const std::optional<Pair>& period)
    : capsules_(gather_capsules(ranks, own, box, period)), tree_(boxes_of(capsules_)) {}

void SweptCapsules::find(const Box& box, std::vector<const Capsule*>& found) const {
  tree_.near(box, [&](Index item) { found.push_back(&capsules_[item]); });
}

CapsuleCells::CapsuleCells(const Ranks& ranks, std::vector<Capsule> own, Box box,
                           const std::optional<Pair>& period, double particle_radius) {
  for (Capsule& capsule : own) capsule.shift = capsule.turn = {};
  for (int c = 0; c < 2 && period; ++c) {
    if (!(box.side(c) > (*period)[c])) continue;
    corner_[c] = box.low[c];
    periods_[c] = (*period)[c];
    box.high[c] = box.low[c] + periods_[c];
  }
  capsules_ = gather_capsules(ranks, own, box.widened(particle_radius), period);
  boxes_ = boxes_of(capsules_, particle_radius);
  whole_ = box_around(boxes_);
  double sides = 0;
  for (const Box& each : boxes_) sides += each.side(each.longest_axis());
  if (boxes_.empty()) return;
  per_side_ = static_cast<double>(boxes_.size()) / sides;

  const auto for_entries = [&](const auto& use) {
    for (std::uint32_t item = 0; item < boxes_.size(); ++item) {
      const Cell low = cell_of(boxes_[item].low), high = cell_of(boxes_[item].high);
      for (Index k = low[2]; k <= high[2]; ++k) {
        for (Index j = low[1]; j <= high[1]; ++j) {
          for (Index i = low[0]; i <= high[0]; ++i) use(slot_of({i, j, k}), item);
        }
      }
    }
  };
  starts_.resize(std::bit_ceil(4 * boxes_.size()) + 1);
  for_entries([&](std::size_t slot, std::uint32_t /*item*/) { ++starts_[slot]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  entries_.resize(starts_.back());
  for_entries([&](std::size_t slot, std::uint32_t item) { entries_[--starts_[slot]] = item; });
}

CapsuleCells::Cell CapsuleCells::cell_of(const Triple& point) const {
  const auto along = [&](int c) { return static_cast<Index>((point[c] - whole_.low[c]) * per_side_); };
  return {along(0), along(1), along(2)};
}

/// The primes are those of Teschner and others (2003).
std::size_t CapsuleCells::slot_of(const Cell& cell) const {
  return static_cast<std::size_t>(cell[0] * 73'856'093 ^ cell[1] * 19'349'663 ^ cell[2] * 83'492'791) &
         (starts_.size() - 2);
}

Clearance CapsuleCells::nearest(Triple centre) const {
  for (int c = 0; c < 2; ++c) {
    if (periods_[c] > 0) centre[c] -= periods_[c] * std::floor((centre[c] - corner_[c]) / periods_[c]);
  }
  Clearance least;
  if (!whole_.meets({centre, centre})) return least;
  const std::size_t slot = slot_of(cell_of(centre));
  for (std::uint32_t entry = starts_[slot]; entry < starts_[slot + 1]; ++entry) {
    if (!boxes_[entries_[entry]].meets({centre, centre})) continue;
    if (const Clearance own = capsules_[entries_[entry]].clearance(centre, 1); own.distance < least.distance)
      least = own;
  }
  return least;
}

}  // namespace metachron
