#pragma once

#include <optional>

#include "rod/instruction_set.hpp"

namespace metachron {

enum class StepperKind { semi_analytic, implicit_baseline, explicit_baseline };

/// The deck's [time].
struct TimeSettings {
  StepperKind stepper = StepperKind::semi_analytic;
  double end = 0;              ///< T
  std::optional<double> step;  ///< T; if empty, the stepper chooses its steps to meet `tolerance`
  double tolerance = 1e-3;     ///< position error over rod length
  InstructionSet simd = InstructionSet::best;
};

}  // namespace metachron
