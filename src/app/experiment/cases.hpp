// The problems and steppers of the paper's experiment.
#pragma once

#include <string>
#include <vector>

#include "steppers/problem.hpp"

namespace metachron::experiment {

/// One rod over one beat. It has no step yet, and `segments` is to be set.
struct Case {
  std::string name;
  std::string title;
  std::string units;
  Problem problem;
};

std::vector<Case> cases();

/// The deck's keys and values that a reader needs to repeat a case.
std::vector<std::pair<std::string, std::string>> parameters(const Case& of);

struct Contender {
  std::string name;
  StepperKind stepper;
  InstructionSet simd = InstructionSet::best;
  int bdf_order = 0;  ///< if not the default
};

/// The first is the semi-analytic stepper without SIMD, against which the method's gain is measured.
std::vector<Contender> contenders(const Case& of);

}  // namespace metachron::experiment
