#include "physics/contact/stretches.hpp"

#include <cmath>
#include <numeric>
#include <tuple>

#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// Of these nodes of a rod on their way, and of all that is within their reach.
Box swept_box(const Paths& paths, std::span<const Triple> aim, const Nearness& nearness, Index rod,
              Index first, Index last) {
  Box box;
  for (Index i = rod * paths.nodes() + first; i <= rod * paths.nodes() + last; ++i) {
    box.include(paths.start[i]);
    box.include(between(paths.start[i], aim[i], 1 + nearness.foresight));
  }
  return box.widened(nearness.reach * std::max(paths.radius(rod, first), paths.radius(rod, last)))
      .shifted(paths.roots[rod]);
}

/// A part of a rod that is this straight cannot touch itself.
bool is_nearly_straight(std::span<const Triple> nodes) {
  constexpr double least_chord = 0.8;
  const Triple chord = nodes.back() - nodes.front(),
               stretched = static_cast<double>(nodes.size() - 1) * (nodes[1] - nodes[0]);
  return dot(chord, chord) > least_chord * least_chord * dot(stretched, stretched);
}

/// The nodes of a rod from one stretch to another.
std::span<const Triple> nodes_of(const Paths& paths, std::span<const Triple> all, Index rod, int first,
                                 int last) {
  const int end = std::min((last + 1) * stretch_segments, paths.segments);
  return all.subspan(rod * paths.nodes() + Index{first} * stretch_segments,
                     end - first * stretch_segments + 1);
}

/// Sorts items by a whole number that is below `groups`, and those that share it by `key`.
template <class Item, class Group, class Key>
void sort_in_groups(std::span<const Item> items, Index groups, Group group, Key key,
                    std::vector<Item>& sorted) {
  std::vector<Index> ends(groups + 1);
  for (const Item& item : items) ++ends[group(item) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  sorted.resize(items.size());
  for (const Item& item : items) sorted[ends[group(item)]++] = item;
  for (Index i = 0; i < groups; ++i) {
    std::sort(sorted.begin() + (i > 0 ? ends[i - 1] : 0), sorted.begin() + ends[i],
              [&](const Item& a, const Item& b) { return key(a) < key(b); });
  }
}

}  // namespace

void widen_reaches(const Paths& paths, std::span<const Triple> aim, const Nearness& nearness,
                   std::span<Box> reaches) {
  for (Index rod = 0; rod < paths.own_rods; ++rod)
    reaches[rod].include(swept_box(paths, aim, nearness, rod, 0, paths.segments));
}

Triple root_offset(const Paths& paths, const StretchPair& pair) {
  const Pair period = paths.period.value_or(Pair{});
  return paths.roots[pair.rod[0]] - paths.roots[pair.rod[1]] -
         Triple{pair.image[0] * period[0], pair.image[1] * period[1], 0};
}

/// Rounding to single precision keeps the order of numbers, so it loses no overlap of the boxes.
void StretchSearch::make_entries(const Paths& paths, std::span<const Triple> aim, const Nearness& nearness) {
  const int stretches = (paths.segments + stretch_segments - 1) / stretch_segments;
  std::vector<Rectangle> shadows;
  shadows.reserve(paths.rods() * stretches);
  Rectangle ours;
  double depths = 0;
  for (Index rod = 0; rod < paths.rods(); ++rod) {
    for (int first = 0; first < paths.segments; first += stretch_segments) {
      shadows.push_back(
          swept_box(paths, aim, nearness, rod, first, std::min(first + stretch_segments, paths.segments))
              .shadow());
      if (rod < paths.own_rods) ours.include(shadows.back());
      depths += shadows.back().side(1);
    }
  }

  const auto count = static_cast<double>(shadows.size());
  const double strip_width = std::max(2 * depths, ours.side(1)) / count;
  const auto strip_of = [&](double y) { return static_cast<int>(std::clamp(y / strip_width, 0.0, count)); };
  const Pair period = paths.period.value_or(Pair{});
  const auto shift_of = [&](const std::array<int, 2>& image) {
    return Triple{image[0] * period[0] - ours.low[0], image[1] * period[1] - ours.low[1], 0};
  };
  unsorted_.clear();
  for (int i = 0; i < std::ssize(shadows); ++i) {
    const auto& [low, high] = shadows[i];
    const auto along_x = image_range(shadows[i], ours, 0, paths.period),
               along_y = image_range(shadows[i], ours, 1, paths.period);
    for (auto n = static_cast<int>(along_y[0]); n <= along_y[1]; ++n) {
      for (auto m = static_cast<int>(along_x[0]); m <= along_x[1]; ++m) {
        const Triple shift = shift_of({m, n});
        const int first = strip_of(low[1] + shift[1]), last = strip_of(high[1] + shift[1]);
        for (int strip = first; strip <= last; ++strip) {
          unsorted_.push_back({static_cast<float>(low[0] + shift[0]),
                               static_cast<float>(high[0] + shift[0]),
                               strip,
                               first,
                               i / stretches,
                               i % stretches,
                               {m, n}});
        }
      }
    }
  }
  sort_in_groups<Entry>(
      unsorted_, std::ssize(shadows) + 1, [](const Entry& entry) { return entry.strip; },
      [](const Entry& entry) { return entry.low_x; }, entries_);

  const double slop = single_rounding * (ours.side(0) + ours.side(1) + paths.length);
  capsules_.resize(std::ssize(entries_));
  for (Index i = 0; i < std::ssize(entries_); ++i) {
    const Entry& entry = entries_[i];
    const auto start = nodes_of(paths, paths.start, entry.rod, entry.stretch, entry.stretch);
    const Index first = Index{entry.stretch} * stretch_segments;
    const double radius =
        std::max(paths.radius(entry.rod, first), paths.radius(entry.rod, first + std::ssize(start) - 1));
    capsules_.set(
        i,
        Capsules::around(start, nodes_of(paths, aim, entry.rod, entry.stretch, entry.stretch), radius, slop),
        shift_of(entry.image) + paths.roots[entry.rod]);
  }
}

std::span<const StretchPair> StretchSearch::find(const Paths& paths, std::span<const Triple> aim,
                                                 const Nearness& nearness) {
  if (paths.own_rods == 0) return {};
  make_entries(paths, aim, nearness);
  const auto order = [&](const Entry& entry) {
    return std::tuple(paths.numbers[entry.rod], entry.image[0], entry.image[1], entry.stretch);
  };
  found_.clear();
  const Index count = std::ssize(entries_);
  for (Index i = 0; i < count; ++i) {
    const Entry& a = entries_[i];
    add_pair(paths, aim, a, a);
    const auto overlaps = [&](Index j) {
      return j < count && entries_[j].strip == a.strip && entries_[j].low_x <= a.high_x;
    };
    if (!overlaps(i + 1)) continue;
    constexpr Index leap = 8;
    Index last = i + 1;
    while (overlaps(last)) last += leap;
    for (const auto& [same, j] : capsules_.near({i, i + 1}, {}, {i + 1, std::min(last, count)}, nearness)) {
      if (!overlaps(j)) break;
      const Entry& b = entries_[j];
      const bool a_owns = order(a) < order(b);
      add_pair(paths, aim, a_owns ? a : b, a_owns ? b : a);
    }
  }
  sort_in_groups<StretchPair>(
      found_, paths.own_rods, [](const StretchPair& pair) { return pair.rod[0]; },
      [](const StretchPair& pair) {
        return std::tie(pair.partner, pair.first_segment[0], pair.first_segment[1]);
      },
      sorted_);
  return sorted_;
}

void StretchSearch::add_pair(const Paths& paths, std::span<const Triple> aim, const Entry& a,
                             const Entry& b) {
  if (a.rod >= paths.own_rods || a.image[0] != 0 || a.image[1] != 0) return;
  // Boxes may share several strips.
  if (std::max(a.first_strip, b.first_strip) != a.strip) return;
  if (a.rod == b.rod && a.image == b.image && b.stretch <= a.stretch + 1 &&
      is_nearly_straight(nodes_of(paths, paths.start, a.rod, a.stretch, b.stretch)) &&
      is_nearly_straight(nodes_of(paths, aim, a.rod, a.stretch, b.stretch)))
    return;
  found_.push_back({partner_of(paths.numbers[b.rod], b.image[0], b.image[1]),
                    {a.rod, b.rod},
                    {a.stretch * stretch_segments, b.stretch * stretch_segments},
                    b.image});
}

}  // namespace metachron
