#include "simulation/step_warnings.hpp"

#include <fmt/format.h>

namespace metachron {

std::string warning_of_cut_steps(const TimeSettings& time, const Stepper& stepper, const Progress& start,
                                 const Progress& now, Index stops) {
  // Each stop may add a step, and a sudden load a few at the start. Any more mean that the step is unstable.
  constexpr double steps_for_sudden_load = 30;
  if (!time.step) return {};
  const double extra =
      static_cast<double>(now.steps - start.steps - stops) - (now.latest - start.earliest) / *time.step;
  // A cut that resolves a collision costs a few steps, and is no sign of an error.
  constexpr double steps_per_cut = 4;
  if (extra <= steps_for_sudden_load + steps_per_cut * stepper.figures()["steps_cut_for_contact"]) return {};
  return fmt::format(
      "time.step is too long for this motion: about {:.0f} more steps were needed to follow it at all, "
      "and the result may be far off. Shorten time.step or leave it out.",
      extra);
}

std::string warning_of_failed_solves(const Stepper& stepper) {
  const double failures = stepper.figures()["failed_flow_solves"];
  if (failures == 0) return {};
  return fmt::format(
      "the flow did not converge in {:.0f} tries at a step, which were repeated with a shorter one. The "
      "result holds, but took longer. Raise fluid.tolerance, or allow more iterations with -- "
      "-flow_ksp_max_it.",
      failures);
}

}  // namespace metachron
