// A travelling wave of curvature: κ° = (a1 cos ψ, a2 sin ψ, 0), with ψ = φ − 2π s / wavelength.

#include <cmath>

#include "physics/beat/beats.hpp"

namespace metachron {

CurvatureSeries wave_beat(const BeatSettings& beat, const RodSettings& rod) {
  CurvatureSeries series(rod.segments, 1);
  const auto [a1, a2] = beat.amplitude;
  for (int joint = 0; joint < rod.segments; ++joint) {
    const double lag = two_pi * joint / rod.segments * (rod.length / beat.wavelength);
    series.coefficient(joint, 1) = {a1 * std::cos(lag), -a2 * std::sin(lag), 0};
    series.coefficient(joint, 2) = {a1 * std::sin(lag), a2 * std::cos(lag), 0};
  }
  return series;
}

}  // namespace metachron
