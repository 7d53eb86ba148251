#include "physics/beat/traces.hpp"

#include <numeric>

#include "support/quantile.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

Triple median_point(std::span<const Triple> points) {
  Triple middle{};
  std::vector<double> values(points.size());
  for (int c = 0; c < 3; ++c) {
    std::ranges::transform(points, values.begin(), [c](const Triple& point) { return point[c]; });
    middle[c] = quantile(values, 0.5);
  }
  return middle;
}

std::vector<double> chords_of(const std::vector<Triple>& points) {
  std::vector<double> chords;
  for (std::size_t i = 1; i < points.size(); ++i) chords.push_back(length_of(points[i] - points[i - 1]));
  return chords;
}

double traced_length(const std::vector<Triple>& points) {
  const std::vector<double> chords = chords_of(points);
  return std::accumulate(chords.begin(), chords.end(), 0.0);
}

double alignment(const Triple& a, const Triple& b) {
  return dot(a, b) / (length_of(a) * length_of(b));
}

Index drop_points(TracedShape& shape, const std::vector<bool>& is_marked) {
  std::vector<Triple> kept;
  for (std::size_t i = 0; i < shape.points.size(); ++i) {
    if (!is_marked[i] && (kept.empty() || kept.back() != shape.points[i])) kept.push_back(shape.points[i]);
  }
  if (kept.size() < 2) return 0;
  shape.has_lost_base |= is_marked.front();
  shape.has_lost_tip |= is_marked.back();
  shape.points = std::move(kept);
  return std::ranges::count(is_marked, true);
}

}  // namespace metachron
