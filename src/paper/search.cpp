#include "paper/search.hpp"

#include <numbers>
#include <vector>

namespace metachron::paper {
namespace {

Minimum golden_section(const std::function<double(double)>& function, double near, Minimum best, double far) {
  constexpr double fraction = 2 - std::numbers::phi;
  for (int iteration = 0; iteration < 70; ++iteration) {
    if (std::abs(far - best.place) < std::abs(near - best.place)) std::swap(near, far);
    const double place = std::lerp(best.place, far, fraction);
    const double value = function(place);
    if (value < best.value) {
      near = best.place;
      best = {place, value};
    } else {
      far = place;
    }
  }
  return best;
}

}  // namespace

Minimum find_minimum(const std::function<double(double)>& function, Interval range, int samples) {
  std::vector<Minimum> points;
  for (int k = 0; k <= samples; ++k) {
    const double place = std::lerp(range.lower, range.upper, static_cast<double>(k) / samples);
    points.push_back({place, function(place)});
    if (!std::isfinite(points.back().value)) return points.back();
  }
  Minimum least = points.front();
  for (int k = 0; k <= samples; ++k) {
    const Minimum& left = points[std::max(k - 1, 0)];
    const Minimum& right = points[std::min(k + 1, samples)];
    if ((k > 0 && points[k].value >= left.value) || points[k].value > right.value) continue;
    const Minimum dip = golden_section(function, left.place, points[k], right.place);
    if (dip.value < least.value) least = dip;
  }
  return least;
}

std::optional<double> find_degeneracy(const std::function<double(double)>& function, Interval range) {
  double largest = 0;
  const auto magnitude = [&](double x) {
    const double value = std::abs(function(x));
    largest = std::max(largest, value);
    return value;
  };
  const Minimum least = find_minimum(magnitude, range);
  if (least.value > 1e-10 * largest) return std::nullopt;
  return least.place;
}

}  // namespace metachron::paper
