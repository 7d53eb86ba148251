#include "simulation/reduced_notes.hpp"

#include <fmt/format.h>

#include "paper/carpet_steppers.hpp"
#include "paper/whirl.hpp"

namespace metachron {
namespace {

/// The largest curvature along the rod and over a beat.
double sharpest_whirl(const paper::ReducedProblem& problem, const paper::Whirl& whirl) {
  constexpr int places = 16, phases = 64;
  double largest = 0;
  for (int k = 0; k < phases; ++k) {
    for (int i = 0; i <= places; ++i) {
      const paper::WhirlPoint point = whirl.at(problem.length * i / places, problem.period() * k / phases);
      largest = std::max(largest, std::abs(point.curvature));
    }
  }
  return largest;
}

}  // namespace

std::vector<std::pair<std::string, std::string>> reduced_values(const Deck& deck) {
  const paper::ReducedProblem problem = reduced_problem(deck);
  return {{"beats", fmt::format("{:.4g}", deck.time.end * problem.frequency)},
          {"whirl", fmt::format("each point travels {:.4g} a beat, at a mean speed of {:.4g}",
                                problem.period(), problem.mean_tempo())}};
}

std::vector<std::string> reduced_warnings(const Deck& deck) {
  const paper::ReducedProblem problem = reduced_problem(deck);
  const paper::Whirl whirl(problem);
  std::vector<std::string> warnings;

  const double shift = std::abs(whirl.drift().base) / problem.length, tilt = std::abs(whirl.drift().slope);
  if (shift + tilt > 1e-6) {
    warnings.push_back(
        fmt::format("the rods drift: each beat shifts them by {:.2g} rod lengths and tilts them by {:.2g}. "
                    "For a beat that "
                    "closes, make reduced.winding odd and give reduced.a and reduced.c only even harmonics.",
                    shift, tilt));
  }
  if (const double needed = std::ceil(2 * sharpest_whirl(problem, whirl) * problem.length);
      problem.segments < needed) {
    warnings.push_back(
        fmt::format("{} segments are too few for the whirl's curvature. Set rod.segments to {:.0f} or more.",
                    problem.segments, needed));
  }
  if (problem.settings.drive == ReducedDrive::none && problem.mass_per_length == 0) {
    warnings.emplace_back("with reduced.drive = \"none\" and no rod.mass_per_length, the rods cannot coast.");
  }
  if (deck.time.stepper == StepperKind::explicit_baseline && !needs_no_reactions(problem)) {
    warnings.emplace_back(
        "the explicit stepper does not hold the constraints (5) and (6), so with this drive and initial "
        "tempo "
        "its rods leave the closed form that the other steppers follow.");
  }
  return warnings;
}

}  // namespace metachron
