#pragma once

#include <cmath>

#include "rod/base.hpp"
#include "rod/variation.hpp"

namespace metachron {

/// Where one rod stands and how it beats: φ = 2π (frequency · t + phase).
struct Root {
  double x = 0, y = 0;   ///< L
  double direction = 0;  ///< degrees about the normal; on the wall, from +x toward +y
  double phase = 0;      ///< cycles
  double frequency = 0;  ///< 1/T
  Variation variation{};
  double tempo = 1;        ///< the random factor in `frequency`, by which motors are quicker too
  double z = 0;            ///< L
  Triple normal{0, 0, 1};  ///< of the surface on which it stands
  double body = -1;        ///< the number of that, unless it is the wall

  Triple position() const { return {x, y, z}; }
  Base base() const { return {position(), BaseAxes::of(normal, direction)}; }
  bool is_on_wall() const { return body < 0 && z == 0 && normal == Triple{0, 0, 1}; }
  /// The cosine and sine of the direction.
  Pair heading() const { return {std::cos(direction * (pi / 180)), std::sin(direction * (pi / 180))}; }
};

/// Where and when a rod is.
struct RodPlace {
  Base base;
  double time = 0;
  double area = 1;  ///< of its base, over that of the deck's rod
};

/// A phase in cycles as an angle in [0, 2π).
inline double phase_angle(double cycles) {
  const double fraction = cycles - std::floor(cycles);
  return fraction < 1 ? two_pi * fraction : 0;
}

}  // namespace metachron
