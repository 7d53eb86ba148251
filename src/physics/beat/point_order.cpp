#include <numeric>

#include "physics/beat/mending.hpp"
#include "physics/beat/traces.hpp"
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

}  // namespace

void line_up_points(Recording& recording) {
  std::vector<TracedShape>& shapes = recording.shapes;
  if (recording.is_tracked && are_out_of_order(shapes)) {
    for (TracedShape& shape : shapes) shape = {shape.time, short_path(shape.points)};
    recording.notes.emplace_back(
        "the points are not listed along the cilium, and are joined to their nearest neighbours");
  }
}

}  // namespace metachron
