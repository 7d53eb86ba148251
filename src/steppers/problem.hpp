#pragma once

#include "physics/physics.hpp"
#include "steppers/reduced_settings.hpp"
#include "steppers/settings.hpp"

namespace metachron {

/// What a stepper is asked to solve.
struct Problem : Physics {
  TimeSettings time;
  ReducedSettings reduced;
};

/// Whether its stepper gives RodSample::base_load.
inline bool has_base_loads(const Problem& problem) {
  return problem.time.stepper == StepperKind::semi_analytic && problem.rod.model != RodModel::reduced;
}

}  // namespace metachron
