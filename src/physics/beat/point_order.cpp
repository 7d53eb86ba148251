#include <fmt/format.h>

#include <numeric>

#include "physics/beat/mending.hpp"
#include "physics/beat/traces.hpp"
#include "support/error.hpp"
#include "support/quantile.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// The path that joins the nearest loose ends first. It starts at the end that is nearer to the first point.
std::vector<Triple> short_path(const std::vector<Triple>& points) {
  const std::size_t count = points.size();
  std::vector<std::tuple<double, std::size_t, std::size_t>> links;
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < i; ++j) links.emplace_back(length_of(points[i] - points[j]), i, j);
  }
  std::ranges::sort(links);
  std::vector<std::vector<std::size_t>> neighbours(count);
  std::vector<std::size_t> other_end(count);
  std::iota(other_end.begin(), other_end.end(), 0);
  for (const auto& [length, i, j] : links) {
    if (neighbours[i].size() == 2 || neighbours[j].size() == 2 || other_end[i] == j) continue;
    neighbours[i].push_back(j);
    neighbours[j].push_back(i);
    const std::size_t first = other_end[i], last = other_end[j];
    other_end[first] = last;
    other_end[last] = first;
  }
  std::vector<Triple> path;
  std::size_t here = std::ranges::find(neighbours, 1U, &std::vector<std::size_t>::size) - neighbours.begin();
  for (std::size_t step = 0, before = count; step < count; ++step) {
    if (path.empty() || path.back() != points[here]) path.push_back(points[here]);
    before = std::exchange(
        here, neighbours[here].front() == before ? neighbours[here].back() : neighbours[here].front());
  }
  if (length_of(path.back() - points[0]) < length_of(path.front() - points[0])) std::ranges::reverse(path);
  return path;
}

/// A stray point lengthens some frames, and a wrong order nearly all.
bool are_out_of_order(const std::vector<TracedShape>& shapes) {
  constexpr std::size_t most_points = 500, frames_tried = 40;
  constexpr double longer = 1.05;
  if (std::ranges::any_of(shapes, [](const TracedShape& shape) { return shape.points.size() > most_points; }))
    return false;
  std::vector<double> ratios;
  for (std::size_t k = 0; k < shapes.size(); k += shapes.size() / frames_tried + 1)
    ratios.push_back(traced_length(shapes[k].points) / traced_length(short_path(shapes[k].points)));
  return quantile(ratios, 0.2) > longer;
}

/// Whether it leaps round a corner, from the end of one line to the start of another.
bool holds_two_lines(const TracedShape& shape) {
  constexpr std::size_t run = 3;
  constexpr double far_in_chords = 4, corner = 0.3;
  const std::vector<Triple>& points = shape.points;
  const std::vector<double> chords = chords_of(points);
  const double limit = far_in_chords * median(chords);
  for (std::size_t i = run; i + run < chords.size(); ++i) {
    const Triple leap = points[i + 1] - points[i];
    const auto is_long = [&](double chord) { return chord > limit; };
    if (chords[i] > std::max(limit, traced_length(points) / 20) &&
        std::ranges::count_if(std::span(chords).subspan(i - run, 2 * run + 1), is_long) == 1 &&
        std::min(alignment(leap, points[i] - points[i - run]),
                 alignment(leap, points[i + 1 + run] - points[i + 1])) < corner)
      return true;
  }
  return false;
}

}  // namespace

void line_up_points(Recording& recording) {
  std::vector<TracedShape>& shapes = recording.shapes;
  const auto has_several = [&] {
    return 4 * std::ranges::count_if(shapes, holds_two_lines) > 3 * std::ssize(shapes);
  };
  if (recording.is_tracked && are_out_of_order(shapes)) {
    for (TracedShape& shape : shapes) shape = {shape.time, short_path(shape.points)};
    recording.notes.emplace_back(
        "the points are not listed along the cilium, and are joined to their nearest neighbours");
  }
  if (!has_several()) return;
  throw Error(
      ExitCode::bad_input,
      fmt::format(
          "{}: each frame holds more than one line of points. Give the file a column named cilium that "
          "tells them apart, or keep the points of one.",
          recording.source));
}

}  // namespace metachron
