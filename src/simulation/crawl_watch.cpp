#include "simulation/crawl_watch.hpp"

#include <fmt/format.h>

#include "steppers/semi_analytic.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// About the period of what drives the rods, or of their slowest swing. Infinite if they should come to rest.
double time_of_motion(const Problem& problem) {
  constexpr double longest_steps_in_period = 8, first_mode = 3.516;
  const bool beats = problem.beat.type != BeatType::none;
  const RodSettings rod = problem.rod.varied(problem.carpet.variations().least);
  const Chain chain = chain_of(problem);
  double time = longest_steps_in_period *
                StepRule::controlled(chain, problem.time.tolerance,
                                     beats ? problem.carpet.highest_frequency(problem.beat) : 0)
                    .longest;
  if (beats) time = std::min(time, 1 / problem.carpet.highest_frequency(problem.beat));
  if (const double inertia = rod.mass_per_length + rod.rotary_inertia / (rod.length * rod.length);
      inertia > 0) {
    // Under a strong load it swings as a pendulum.
    const LoadScale& load = chain.loads.scale;
    const double tension = std::pow(first_mode / rod.length, 2) * rod.bending_stiffness +
                           triples::length_of(load.body_force) * rod.length +
                           triples::length_of(load.tip_force);
    time = std::min(time, two_pi * rod.length * std::sqrt(inertia / tension));
  }
  for (const UserForce& force : problem.forces) time = std::min(time, force.time_scale);
  return std::min(time, problem.period.value_or(HUGE_VAL));
}

std::string likely_cause(const Problem& problem) {
  for (const auto& [key, formulas] : problem.load.formulas) {
    if (key != "flow" && variables_of(formulas).meets(of_point) && !key.starts_with("flow_by")) {
      return "A formula in x, y or z may act as a stiff spring, which a step takes explicitly. Make it "
             "gentler, and smooth any jump in it.";
    }
  }
  if (problem.load.acts("field"))
    return "A strong field may fold the rods into hairpins. Raise it gradually, or check its units.";
  if (problem.rod.mass_per_length > 0 || problem.rod.rotary_inertia > 0)
    return "Rods with inertia may ring in their fast modes. Damp those with rod.internal_viscosity, or leave "
           "out the mass.";
  return "The rods move far faster than what drives them should allow. Check the loads, the stiffness and "
         "their units.";
}

/// By how much a tolerance below the default shortens the steps.
double refinement(const TimeSettings& time) {
  constexpr double usual_tolerance = 1e-3;
  return time.step ? 1 : std::sqrt(std::max(usual_tolerance / time.tolerance, 1.0));
}

/// Steps of the usual length may each take far too long.
std::string slow_contact(const Problem& problem, const Stepper& stepper, const Progress& now, double end) {
  constexpr Index least_steps = 200;
  constexpr double usual_iterations = 150, most_iterations = 4 * usual_iterations;
  if (!problem.contact.rods || now.steps < least_steps || now.earliest > end / 2) return {};
  const double iterations = stepper.figures()["contact_iterations_per_step"];
  const std::string hindrance =
      iterations > most_iterations * refinement(problem.time) ? stepper.hindrance() : "";
  if (hindrance.empty()) return {};
  return fmt::format("contact takes {:.0f} iterations a step, where a dense carpet needs up to {:.0f}. {}",
                     iterations, usual_iterations, hindrance);
}

}  // namespace

std::string CrawlWatch::look(const Problem& problem, const Stepper& stepper, const Progress& now, Index stops,
                             double end) {
  if (has_warned_ || problem.time.stepper == StepperKind::explicit_baseline ||
      problem.rod.model == RodModel::reduced)
    return {};
  std::string sign = short_steps(problem, stepper, now, stops, end);
  if (sign.empty()) sign = slow_contact(problem, stepper, now, end);
  has_warned_ = !sign.empty();
  return has_warned_ ? "the run crawls: " + sign : sign;
}

std::string CrawlWatch::short_steps(const Problem& problem, const Stepper& stepper, const Progress& now,
                                    Index stops, double end) {
  constexpr double stretch_steps = 1000, most_parts = 30, baseline_steps = 10;
  if (!mark_) {
    mark_ = now;
    stops_at_mark_ = stops;
  }
  const double finer = refinement(problem.time);
  const auto steps = static_cast<double>(now.steps - mark_->steps - (stops - stops_at_mark_));
  if (steps < stretch_steps * finer) return {};
  const Progress mark = *std::exchange(mark_, std::nullopt);
  const double step = (now.earliest - mark.earliest) / steps;

  if (!motion_time_) motion_time_ = time_of_motion(problem);
  // A prescribed beat takes about a hundred. Motors, flutter and snapping magnets may take a thousand.
  const bool is_prescribed =
      problem.beat.type != BeatType::none && !problem.beat.has_motors() && !problem.load.acts("field");
  const double most_steps_per_period =
      (is_prescribed ? 1500 : 10'000) *
      (problem.time.stepper == StepperKind::semi_analytic ? 1 : baseline_steps);
  double least_step = std::min(*motion_time_, end) / (most_steps_per_period * finer);
  if (problem.time.step) least_step = std::min(*problem.time.step, end) / most_parts;
  const double steps_left = (end - now.earliest) / step;
  if (step >= least_step || steps_left < 2 * steps) return {};
  // Steps that follow a formula's own oscillation are as they should be.
  if (even_step_for_formulas(problem, 100 * step, now.earliest, mark.earliest) < 100 * step) return {};
  const std::string hindrance = stepper.hindrance();
  return fmt::format(
      "its last {:.0f} steps went only from t = {:.6g} to {:.6g}, and at this pace it needs {:.2g} more. {}",
      steps, mark.earliest, now.earliest, steps_left, hindrance.empty() ? likely_cause(problem) : hindrance);
}

}  // namespace metachron
