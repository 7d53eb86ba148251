// Gathers the points of one cilium into a shape for each frame.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "deck/beats/layouts.hpp"
#include "deck/text/words.hpp"
#include "physics/beat/traces.hpp"
#include "support/triples.hpp"

namespace metachron::deck {
namespace {

using namespace triples;

/// Phases this close, in cycles, are the same but for rounding.
constexpr double phase_rounding = 1e-9;

/// How far the tip of a closing copy may lie from that of the first shape, over the shape's length.
constexpr double closing_gap = 0.02;

struct Shape {
  TracedShape traced{};
  std::size_t line = 0;     ///< of its first row
  std::size_t restart = 0;  ///< the first line on which it starts again from its base, or 0
  std::size_t last_line = 0;

  void add(const Triple& point, bool is_lost, std::size_t on_line) {
    std::vector<Triple>& points = traced.points;
    traced.has_lost_tip = is_lost;
    if (points.empty()) {
      line = on_line;
      traced.has_lost_base |= is_lost;
    }
    if (is_lost || (!points.empty() && point == points.back())) return;
    // A lost point may be written as the base, but then the trace goes on where it was.
    if (restart == 0 && points.size() > 2 && points.back() == points.front() &&
        length_of(point - points[1]) <= length_of(point - points[points.size() - 2]) &&
        length_of(point - points[0]) < 1.5 * length_of(points[1] - points[0]))
      restart = last_line;
    points.push_back(point);
    last_line = on_line;
  }
};

/// Whether the shapes are at most one cycle, once a closing copy of the first is dropped.
bool keep_one_cycle(std::vector<TracedShape>& shapes) {
  const std::vector<Triple>&first = shapes.front().points, &last = shapes.back().points;
  const double span = shapes.back().time - shapes.front().time;
  if (std::abs(span - 1) > phase_rounding) return span < 1;
  if (length_of(first.back() - first.front() - (last.back() - last.front())) >
      closing_gap * traced_length(first))
    return false;
  shapes.pop_back();
  return true;
}

void check_shape(const std::string& name, const Shape& shape, bool is_strict, const std::string& source,
                 Problems& problems) {
  if (is_strict && shape.traced.points.size() < 2) {
    problems.add(
        {source, shape.line},
        fmt::format("{} has only one distinct point; give at least 2, from base to tip, all with exactly "
                    "the same phase",
                    name));
  } else if (is_strict && shape.restart > 0) {
    problems.add(
        {source, shape.restart},
        fmt::format("{} returns to its base, given on line {}; give each phase one shape", name, shape.line));
  } else if (!std::isfinite(traced_length(shape.traced.points))) {
    problems.add({source, shape.line}, fmt::format("the length at {} overflows; use a larger unit", name));
  }
}

/// NaN if the table names none.
double chosen_cilium(const PointTable& table, const BeatReading& reading, Recording& recording) {
  std::vector<bool> is_seen(table.words.size());
  std::vector<std::size_t> places;
  std::vector<std::string> names;
  for (const PointRow& row : table.rows) {
    if (std::isnan(row.cilium)) continue;
    if (const auto place = static_cast<std::size_t>(row.cilium); !is_seen[place]) {
      is_seen[place] = true;
      places.push_back(place);
      names.push_back(table.words[place]);
    }
  }
  if (names.empty()) {
    recording.cilium = reading.keys.cilium;
    return NAN;
  }
  const std::size_t picked = pick_cilium(names, reading);
  if (names.size() < 2) return NAN;
  recording.notes.push_back(fmt::format("cilium {} is taken, of {}", excerpt(names[picked]), names.size()));
  return static_cast<double>(places[picked]);
}

/// A tracker of flat films may have a column for a third coordinate, and leave it empty.
void drop_empty_coordinate(PointTable& table) {
  for (const int axis : {1, 2}) {
    const auto is_empty = [&](const PointRow& row) { return std::isnan(row.point[axis]); };
    if (!table.has_z || !std::ranges::all_of(table.rows, is_empty)) continue;
    for (PointRow& row : table.rows) row.point[axis] = 0;
    table.has_z = axis == 1;
  }
}

}  // namespace

Recording with_enough_shapes(Recording recording, const BeatReading& reading) {
  if (const auto lost =
          std::erase_if(recording.shapes, [](const TracedShape& shape) { return shape.points.size() < 2; }))
    recording.notes.push_back(fmt::format("frames with fewer than two points are left out: {}", lost));
  if (recording.shapes.size() >= 3) return recording;
  reading.refuse(fmt::format("a beat needs at least 3 distinct {} of two points or more, not {}; add shapes",
                             recording.has_phases ? "phases" : "frames", recording.shapes.size()));
}

Recording gather_shapes(PointTable table, const BeatReading& reading) {
  drop_empty_coordinate(table);
  Recording recording{reading.source, {}, table.time_name == "phase"};
  recording.notes = table.notes;
  recording.order = reading.keys.order;
  recording.is_tracked = table.is_tracked;
  recording.may_be_an_image = !recording.has_phases || !reading.keys.columns.empty() || !table.has_z;
  const double cilium = chosen_cilium(table, reading, recording);

  std::map<double, Shape> shapes;
  std::size_t lost = 0, unlikely = 0, kept = 0;
  for (const PointRow& row : table.rows) {
    if (!std::isnan(cilium) && row.cilium != cilium) continue;
    const auto& [x, y, z] = row.point;
    const bool is_lost =
        !std::isfinite(row.time) || !std::isfinite(x) || !std::isfinite(y) || !std::isfinite(z);
    const bool is_unlikely = !is_lost && row.likelihood < reading.keys.likelihood;
    ++(is_lost ? lost : is_unlikely ? unlikely : kept);
    if (std::isfinite(row.time))
      shapes[row.time].add(table.has_z ? row.point : Triple{x, 0, y}, is_lost || is_unlikely, row.line);
  }
  if (unlikely > kept) {
    reading.refuse(
        fmt::format("{} of {} points have a likelihood below {}. Track them better, or take all with "
                    "beat.likelihood = 0",
                    unlikely, unlikely + kept, reading.keys.likelihood));
  }
  if (!table.has_z) recording.notes.emplace_back("the second coordinate is taken to lead away from the wall");
  if (lost > 0) recording.notes.push_back(fmt::format("lost points: {}", lost));
  if (unlikely > 0)
    recording.notes.push_back(
        fmt::format("points with a likelihood below {} are left out: {}", reading.keys.likelihood, unlikely));

  const std::size_t before = reading.problems.count();
  const bool is_whole = lost + unlikely == 0;
  for (auto& [when, shape] : shapes) {
    check_shape(fmt::format("{} {}", table.time_name, when), shape, recording.has_phases && is_whole,
                reading.source, reading.problems);
    recording.shapes.emplace_back(std::move(shape.traced)).time = when;
  }
  if (reading.problems.count() > before) throw BeatReading::Reported{};
  recording.is_clean =
      !recording.may_be_an_image && is_whole && !shapes.empty() && keep_one_cycle(recording.shapes);
  return with_enough_shapes(std::move(recording), reading);
}

}  // namespace metachron::deck
