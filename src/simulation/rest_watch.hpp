#pragma once

#include <string>

#include "steppers/stepper.hpp"

namespace metachron {

/// What a look at a few of a carpet's rods shows. Which rods they are does not depend on the ranks.
struct CarpetRest {
  bool is_at_rest = false;  ///< all of them
  std::string warning;      ///< if one of them sits on an unstable state
};

/// A run that is about to start sits on a state only if nothing at all disturbs it.
enum class RunStage { start, end };

/// Collective. Rods that beat, and rods that feel each other in a shear flow, never count as being at rest.
CarpetRest look_for_rest(const Problem& problem, const Carpet& carpet, const RodSource& rods, RunStage stage);

/// The warning that a run of this problem would start with, or nothing. It needs no carpet.
std::string warning_of_unstable_start(const Problem& problem);

}  // namespace metachron
