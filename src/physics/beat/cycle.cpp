// The shapes of a cycle of motors as a prescribed beat, toward which rods that overlap at the start can
// creep.

#include "physics/beat/beats.hpp"
#include "physics/beat/fourier.hpp"
#include "rod/cross_section.hpp"

namespace metachron {

CurvatureSeries cycle_beat(const BeatSettings& beat, const RodSettings& rod) {
  constexpr int harmonics = 24;
  const std::vector<MotorState>& states = beat.cycle.states;
  const auto count = static_cast<double>(states.size());
  CurvatureSeries series(rod.segments, harmonics);
  for (std::size_t k = 0; k < states.size(); ++k) {
    const Eigen::VectorXd terms = fourier_terms(harmonics, two_pi * static_cast<double>(k) / count);
    for (int j = 0; j < rod.segments; ++j) {
      const double curvature = states[k].segments[j].strain * rod.segments / (joint_span(j) * rod.length);
      for (int term = 0; term < series.terms(); ++term)
        series.coefficient(j, term)[1] += (term > 0 ? 2 : 1) * terms[term] * curvature / count;
    }
  }
  return series;
}

}  // namespace metachron
