#include "rod/flaw.hpp"

#include <algorithm>
#include <cmath>

#include "rod/curvature_series.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {

std::vector<Triple> flaw_rotations(const RodSettings& rod, Index seed, Index number) {
  using namespace triples;
  constexpr int modes = 3;
  constexpr Index first_purpose = 100;  // apart from all other draws with this seed

  // The curvatures of a column's first buckling modes. None is ever missing, and each has its own direction.
  std::vector<Triple> rotations(rod.segments);
  for (int mode = 0; mode < modes; ++mode) {
    const double size = 0.5 + uniform_random(seed, number, first_purpose + 2 * mode);
    const double angle = two_pi * uniform_random(seed, number, first_purpose + 2 * mode + 1);
    const Triple axis = rod.model == RodModel::planar ? Triple{0, angle < pi ? 1.0 : -1.0, 0}
                                                      : Triple{std::cos(angle), std::sin(angle), 0};
    for (int j = 0; j < rod.segments; ++j) {
      const double curvature = size * std::cos((mode + 0.5) * pi * j / rod.segments) / (mode + 1);
      rotations[j] = rotations[j] + (joint_span(j) * curvature) * axis;
    }
  }

  Triple slope{}, deflection{};
  double largest = 0;
  for (const Triple& rotation : rotations) {
    slope = slope + rotation;
    deflection = deflection + slope;
    largest = std::max(largest, std::sqrt(dot(deflection, deflection)) / rod.segments);
  }
  for (Triple& rotation : rotations) rotation = (rod.flaw / largest) * rotation;
  return rotations;
}

std::vector<Triple> starting_bend(const RodSettings& rod, Index seed, Index number) {
  using namespace triples;
  std::vector<Triple> rotations = flaw_rotations(rod, seed, number);
  if (rod.start != RodStart::given) return rotations;
  const std::vector<Triple> given = rod.given_shape(number, rod);
  for (int j = 0; j < rod.segments; ++j) rotations[j] = rotations[j] + given[j];
  return rotations;
}

}  // namespace metachron
