#include "physics/stokes/kernel/domain.hpp"

namespace metachron {

Domain Domain::endless_around(const Ranks& ranks, std::span<const Triple> points, double radius) {
  const Box box = ranks.around(box_around(points)).widened(radius);
  const double count = ranks.sum(static_cast<double>(points.size()));
  return {.period = std::nullopt,
          .extent = box.shadow(),
          .ceiling = box.high[2],
          .sources = count,
          .source_area = box.side(0) * box.side(1),
          .source_height = box.side(2),
          .targets = count,
          .boundary = {.has_wall = false},
          .floor = box.low[2],
          .occupancy = Occupancy(ranks, points, 4 * radius)};
}

Domain Domain::in_units_of(double length) const {
  Domain scaled = *this;
  for (int c = 0; c < 2; ++c) {
    if (scaled.period) (*scaled.period)[c] /= length;
    scaled.extent.low[c] /= length;
    scaled.extent.high[c] /= length;
  }
  scaled.floor /= length;
  scaled.ceiling /= length;
  scaled.source_height /= length;
  scaled.source_area /= length * length;
  scaled.boundary = boundary.in_units_of(length);
  if (scaled.occupancy) scaled.occupancy->divide_lengths_by(length);
  return scaled;
}

}  // namespace metachron
