#include "measure/even_stops.hpp"

#include <cmath>

#include "steppers/chain_of.hpp"

namespace metachron {

double time_between_stops(const Problem& problem, double span, double longest, double end) {
  // The step for the formulas is an eighth of their period at most, and is divided into six.
  const double coarse = longest * 6;
  longest *= even_step_for_formulas(problem, coarse, end) / coarse;
  double parts = std::ceil(span / longest - 1e-6);
  if (problem.time.step) {
    const double steps = std::max(std::ceil(span / *problem.time.step - 1e-6), 1.0);
    for (parts = std::min(parts, steps); std::fmod(steps, parts) != 0;) ++parts;
  }
  return span / parts;
}

double expected_period(const Problem& problem) {
  return problem.period.value_or(problem.beat.type == BeatType::none ? 0 : 1 / problem.beat.frequency);
}

}  // namespace metachron
