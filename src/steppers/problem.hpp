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

}  // namespace metachron
