#include "physics/stokes/sum/tubes.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace metachron {

Index Tubes::cell_of(double coordinate) const {
  return static_cast<Index>(std::floor(coordinate / width_));
}

Tubes::Tubes(std::span<const Triple> points, double width) : width_(width) {
  std::vector<std::tuple<Index, Index, double, Index>> keys(points.size());
  for (Index i = 0; i < std::ssize(points); ++i)
    keys[i] = {cell_of(points[i][1]), cell_of(points[i][2]), points[i][0], i};
  std::sort(keys.begin(), keys.end());
  order_.reserve(keys.size());
  x_.reserve(keys.size());
  for (const auto& [y, z, x, index] : keys) {
    if (tubes_.empty() || tubes_.back().cell != Cell{y, z}) tubes_.push_back({{y, z}, {std::ssize(x_), 0}});
    order_.push_back(index);
    x_.push_back(x);
    tubes_.back().points.last = std::ssize(x_);
  }
}

void Tubes::find(const Triple& low, const Triple& high, double reach, std::vector<Stretch>& stretches) const {
  const auto gap = [&](Index cell, int axis) {
    const double start = static_cast<double>(cell) * width_;
    return std::max({start - high[axis], low[axis] - start - width_, 0.0});
  };
  const Index top = cell_of(high[2] + reach);
  for (Index y = cell_of(low[1] - reach); y <= cell_of(high[1] + reach); ++y) {
    auto tube = std::ranges::lower_bound(tubes_, Cell{y, cell_of(low[2] - reach)}, {}, &Tube::cell);
    for (; tube != tubes_.end() && tube->cell <= Cell{y, top}; ++tube) {
      const double dy = gap(y, 1), dz = gap(tube->cell[1], 2), left = reach * reach - dy * dy - dz * dz;
      if (left <= 0) continue;
      const double half_chord = std::sqrt(left);
      const auto end = x_.begin() + tube->points.last;
      const auto first = std::lower_bound(x_.begin() + tube->points.first, end, low[0] - half_chord);
      const auto last = std::upper_bound(first, end, high[0] + half_chord);
      if (first != last) stretches.push_back({first - x_.begin(), last - x_.begin()});
    }
  }
}

}  // namespace metachron
