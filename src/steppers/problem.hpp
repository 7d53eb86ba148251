#pragma once

#include "beat/settings.hpp"
#include "carpet/settings.hpp"
#include "fluid/settings.hpp"
#include "paper/settings.hpp"
#include "rod/settings.hpp"
#include "steppers/settings.hpp"

namespace metachron {

/// What a stepper is asked to solve.
struct Problem {
  CarpetSettings carpet;
  RodSettings rod;
  FluidSettings fluid;
  BeatSettings beat;
  LoadSettings load;
  TimeSettings time;
  ReducedSettings reduced;
};

}  // namespace metachron
