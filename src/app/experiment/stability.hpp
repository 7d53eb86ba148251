// Searches for a stepper's largest stable step.
#pragma once

#include "app/experiment/runs.hpp"

namespace metachron::experiment {

struct StableStep {
  double step = 0;
  bool is_lower_bound = false;  ///< every step tried was stable
};

/// For forward Euler. Just above its limit it grows too slowly to wait for, so this measures the growth of a
/// perturbation by power iteration on the step, linearised about the rod at several phases of its beat.
double measure_euler_limit(const baseline::Recurrence& scheme, const Problem& problem);

/// For the stepper that the problem names. One that is not forward Euler counts as stable if, with this step
/// and all shorter ones tried, it runs `beats` beats and bends at most 1.5 times as much as with short steps.
StableStep largest_stable_step(const Setup& setup, int beats);

}  // namespace metachron::experiment
