#include "paper/problem.hpp"

#include <cmath>
#include <limits>

#include "paper/check_settings.hpp"
#include "support/error.hpp"

namespace metachron::paper {

const ReducedProblem& checked(const ReducedProblem& problem) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw Error(ExitCode::bad_input, std::string("the reduced model needs ") + message);
  };
  const auto amount = [](double x) { return x >= 0 && std::isfinite(x); };
  check_reduced_settings(problem.settings, problem.length);
  require(problem.segments >= 3, "rod.segments of at least 3");
  require(amount(problem.frequency) && problem.frequency > 0, "a positive, finite beat.frequency");
  require(amount(problem.bending_stiffness), "a finite rod.bending_stiffness that is not negative");
  require(amount(problem.mass_per_length), "a finite rod.mass_per_length that is not negative");
  require(amount(problem.rotary_inertia), "a finite rod.rotary_inertia that is not negative");
  require(amount(problem.internal_viscosity), "a finite rod.internal_viscosity that is not negative");
  require(amount(problem.drag), "a finite fluid.drag that is not negative");
  if (problem.mass_per_length == 0) {
    require(problem.drag > 0, "rod.mass_per_length or fluid drag, or nothing fixes the tempo");
    require(problem.rotary_inertia == 0, "rod.mass_per_length wherever there is rod.rotary_inertia");
  }
  return problem;
}

TargetMotion target_motion(const ReducedProblem& problem, double clock) {
  const double depth = problem.settings.drive == ReducedDrive::manufactured ? problem.settings.modulation : 0;
  const double rate = two_pi * problem.frequency;
  const double speed = problem.mean_tempo();
  const double sine = std::sin(rate * clock);
  return {{speed * (clock + depth * sine / rate), speed * (1 + depth * std::cos(rate * clock))},
          -speed * depth * rate * sine};
}

Tempo initial_tempo(const ReducedProblem& problem, double phase) {
  Tempo tempo = target_motion(problem, problem.clock(0, phase)).tempo;
  if (problem.settings.drive != ReducedDrive::manufactured) tempo.w *= problem.settings.initial_tempo;
  return tempo;
}

}  // namespace metachron::paper
