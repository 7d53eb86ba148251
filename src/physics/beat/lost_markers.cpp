// A marker is a point, or one coordinate's value, that comes again exactly and mostly lies off the line of
// its neighbours. Once it is known, it is dropped also where it happens to lie near them.
#include <fmt/format.h>

#include <map>

#include "physics/beat/mending.hpp"
#include "physics/beat/traces.hpp"
#include "support/quantile.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

struct Marker {
  int axis;  ///< or -1 for the whole point
  Triple value;

  static Marker of(int axis, const Triple& point) { return {axis, axis < 0 ? point : Triple{point[axis]}}; }
  bool marks(const Triple& point) const { return of(axis, point).value == value; }
  /// Trackers like to write points such as (0, 0), (-1, -1) and (9999, 9999).
  bool is_usual() const {
    const auto& [x, y, z] = value;
    return axis < 0 && (x == y || x == z) && (x <= 0 || x >= 999) && x == std::round(x);
  }
  bool operator<(const Marker& other) const {
    return std::tie(axis, value) < std::tie(other.axis, other.value);
  }
};

/// Whether point `i` lies off the line of the points that `is_marked` leaves.
bool lies_off(const std::vector<Triple>& points, const std::vector<bool>& is_marked, Index i, double chord) {
  constexpr double far_in_chords = 3, corner = 0.7;
  const auto next = [&](Index from, Index step) {
    for (from += step; from >= 0 && from < std::ssize(points); from += step) {
      if (!is_marked[from]) return from;
    }
    return Index{-1};
  };
  const Index before = next(i, -1), after = next(i, 1), near = std::max(before, after);
  if (near < 0) return false;
  const Triple leap = points[i] - points[near];
  if (before >= 0 && after >= 0) {
    return length_of(points[i] - points[before]) + length_of(leap) -
               length_of(points[after] - points[before]) >
           far_in_chords * chord;
  }
  const Index inner = next(near, near > i ? 1 : -1);
  return length_of(leap) > far_in_chords * chord && inner >= 0 &&
         (alignment(leap, points[near] - points[inner]) < corner ||
          length_of(leap) > 2 * chord * static_cast<double>(points.size()));
}

std::vector<bool> marked_by(const Marker& marker, const TracedShape& shape) {
  std::vector<bool> is_marked;
  for (const Triple& point : shape.points) is_marked.push_back(marker.marks(point));
  return is_marked;
}

/// Whether most traces end elsewhere, and none of those near it. It is then no base, even where it lies in
/// line with the cilium.
bool is_far_from_other_ends(const Marker& marker, const std::vector<TracedShape>& shapes, double chord) {
  constexpr double far_in_chords = 1.5;
  std::size_t others = 0;
  for (const TracedShape& shape : shapes) {
    const Triple &first = shape.points.front(), &last = shape.points.back();
    if (marker.marks(first) || marker.marks(last) || shape.has_lost_base || shape.has_lost_tip) continue;
    if (std::min(length_of(first - marker.value), length_of(last - marker.value)) < far_in_chords * chord)
      return false;
    ++others;
  }
  return 2 * others > shapes.size();
}

/// How often it stands in one place of a trace, and how often it lies off the line there.
struct Tally {
  Index all = 0, off = 0;
};

/// Returns how many points it has dropped.
Index drop_if_marker(const Marker& marker, std::vector<TracedShape>& shapes, double chord) {
  enum Place { first, last, inside };
  std::array<Tally, 3> tallies{};
  const bool is_no_end = marker.is_usual() && is_far_from_other_ends(marker, shapes, chord);
  for (const TracedShape& shape : shapes) {
    const std::vector<bool> is_marked = marked_by(marker, shape);
    for (Index i = 0; i < std::ssize(is_marked); ++i) {
      if (!is_marked[i]) continue;
      const Place place = i == 0 ? first : i + 1 == std::ssize(is_marked) ? last : inside;
      ++tallies[place].all;
      tallies[place].off +=
          (is_no_end && place != inside) || lies_off(shape.points, is_marked, i, chord) ? 1 : 0;
    }
  }
  // A base may truly lie at the origin, in a file that also writes lost points so.
  std::array<bool, 3> is_base{};
  Tally rest;
  for (const Place place : {first, last, inside}) {
    const auto [all, off] = tallies[place];
    is_base[place] = place != inside && 2 * (all - off) > std::ssize(shapes);
    if (!is_base[place]) rest = {rest.all + all, rest.off + off};
  }
  // A usual one may lie beside the base, and then stands out only where it replaces other points.
  if ((marker.is_usual() ? 4 : 2) * rest.off <= rest.all) return 0;
  Index dropped = 0;
  for (TracedShape& shape : shapes) {
    std::vector<bool> is_marked = marked_by(marker, shape);
    if (is_base[first]) is_marked.front() = false;
    if (is_base[last]) is_marked.back() = false;
    if (std::ranges::count(is_marked, false) < 2)
      shape.points.clear();
    else
      dropped += drop_points(shape, is_marked);
  }
  std::erase_if(shapes, [](const TracedShape& shape) { return shape.points.empty(); });
  return dropped;
}

/// The few that come most often, and the usual ones.
std::vector<Marker> likely_markers(const std::vector<TracedShape>& shapes, bool are_points) {
  constexpr std::size_t most_tried = 6;
  std::map<Marker, Index> counts;
  for (const TracedShape& shape : shapes) {
    for (const Triple& point : shape.points) {
      for (int axis = are_points ? -1 : 0; axis < (are_points ? 0 : 3); ++axis)
        ++counts[Marker::of(axis, point)];
    }
  }
  std::vector<std::pair<Index, Marker>> ranked;
  for (const auto& [marker, count] : counts) {
    const bool is_usual = marker.is_usual();
    if (is_usual || count > 2) ranked.emplace_back(is_usual ? -count - std::ssize(counts) : -count, marker);
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });
  std::vector<Marker> markers;
  for (std::size_t i = 0; i < std::min(ranked.size(), most_tried); ++i) markers.push_back(ranked[i].second);
  return markers;
}

}  // namespace

void drop_lost_markers(Recording& recording) {
  std::vector<double> chords;
  for (const TracedShape& shape : recording.shapes)
    std::ranges::copy(chords_of(shape.points), std::back_inserter(chords));
  const double chord = quantile(chords, 0.3);
  for (const bool are_points : {true, false}) {
    for (const Marker& marker : likely_markers(recording.shapes, are_points)) {
      const Index dropped = drop_if_marker(marker, recording.shapes, chord);
      if (dropped == 0) continue;
      recording.is_clean = false;
      const auto& [x, y, z] = marker.value;
      const std::string place = !are_points ? fmt::format("with {} = {:g}", "xyz"[marker.axis], x)
                                : y == 0    ? fmt::format("at ({:g}, {:g})", x, z)
                                            : fmt::format("at ({:g}, {:g}, {:g})", x, y, z);
      recording.notes.push_back(
          fmt::format("points {} are taken as lost, and leave {} gaps", place, dropped));
    }
  }
}

}  // namespace metachron
