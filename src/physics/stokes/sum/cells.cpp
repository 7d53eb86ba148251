#include "physics/stokes/sum/cells.hpp"

#include <numeric>

namespace metachron {

Cells::Axis::Axis(std::span<const Triple> points, int axis, const Box& box, double width)
    : low(box.low[axis]) {
  constexpr double most_slices_per_point = 16;
  per_length =
      1 / std::max(width, box.side(axis) / (most_slices_per_point * static_cast<double>(points.size())));
  last_slice = std::floor(box.side(axis) * per_length);
  before.assign(static_cast<std::size_t>(last_slice) + 2, 0);
  for (const Triple& point : points) before[slice_of(point[axis]) + 1] = 1;
  std::partial_sum(before.begin(), before.end(), before.begin());
}

Cells::Cells(std::span<const Triple> points, double reach, int first) : box_(box_around(points)) {
  if (points.empty()) return;
  // A carpet is too thin to gain by layers.
  constexpr double thin = 8, most_cells_per_point = 2;
  const double height = box_.side(2) < thin * reach ? infinity : 2 * reach;
  double cells = infinity;
  for (double factor = 1; cells > most_cells_per_point * static_cast<double>(points.size()); factor *= 1.3) {
    cells = 1;
    for (int c = 0; c < 3; ++c) {
      axes_[c] = Axis(points, c, box_, factor * (c == 2 ? height : reach / 2));
      cells *= axes_[c].count();
    }
  }

  starts_.resize(static_cast<std::size_t>(cells) + 1);
  numbers_.reserve(points.size());
  for (const auto& [x, y, z] : points) {
    const int row = axes_[2].first_from(z) * axes_[1].count() + axes_[1].first_from(y);
    ++starts_[numbers_.emplace_back(row * axes_[0].count() + axes_[0].first_from(x))];
  }
  starts_[0] += first;
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (auto number = numbers_.rbegin(); number != numbers_.rend(); ++number) *number = --starts_[*number];
}

}  // namespace metachron
