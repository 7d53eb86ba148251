#include "tracers/brownian_path.hpp"

#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {

/// The purposes below zero are the path's own.
double BrownianPath::draw(Index tick, int which) const {
  return 1 - uniform_random(seed_, number_, -1 - (8 * tick + which));
}

/// By Box and Muller's method.
Triple BrownianPath::normals(Index tick) const {
  const double first = std::sqrt(-2 * std::log(draw(tick, 0))), angle = two_pi * draw(tick, 1);
  return {first * std::cos(angle), first * std::sin(angle),
          std::sqrt(-2 * std::log(draw(tick, 2))) * std::cos(two_pi * draw(tick, 3))};
}

Triple BrownianPath::at(Index tick, Index origin) const {
  using namespace triples;
  Index start = origin - origin % ticks_per_cell;
  Triple low{};
  for (; start + ticks_per_cell <= tick; start += ticks_per_cell) low = low + normals(start);
  if (start == tick) return low;
  Triple high = low + normals(start);
  for (Index half = ticks_per_cell / 2; start != tick; half /= 2) {
    const double deviation = std::sqrt(static_cast<double>(half) / (2 * ticks_per_cell));
    const Triple middle = 0.5 * (low + high) + deviation * normals(start + half);
    (tick < start + half ? high : low) = middle;
    if (tick >= start + half) start += half;
  }
  return low;
}

}  // namespace metachron
