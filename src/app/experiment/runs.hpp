// Runs of one problem with equal steps, on this rank alone.
#pragma once

#include <memory>
#include <vector>

#include "steppers/baselines/dae.hpp"
#include "steppers/baselines/recurrence.hpp"
#include "steppers/problem.hpp"

namespace metachron::experiment {

/// A problem and its stepper's equations, which many runs share, since their tables take long to build.
struct Setup {
  explicit Setup(Problem given);

  Problem problem;
  std::shared_ptr<baseline::Recurrence> recurrence;  ///< if the stepper is forward Euler
  std::shared_ptr<baseline::Dae> dae;                ///< if it is the implicit baseline
};

/// Rods are looked at this often in a beat, and at every such fraction of their length.
inline constexpr int looks = 8;

/// Those points at those times, in rod lengths. It is empty if the run failed.
using Path = std::vector<Triple>;

/// Infinite if either run failed.
double largest_distance(const Path& a, const Path& b);

/// Over one beat of so many steps, a multiple of `looks`.
Path trace(const Setup& setup, Index steps);

/// The closed form for the reduced model, and for the full rod the sweep with so many segments.
Path true_path(Problem problem, int fine_segments);

/// Processor time per rod for one beat of so many steps, without set-up: the least of several tries.
/// Only the first `timed` steps are taken, and the rest are taken to cost the same.
double seconds_per_beat(const Setup& setup, Index steps, Index timed, double patience);

/// The largest curvature in so many beats. It is infinite if the run fails, or cuts more than a few steps.
double sharpest_bend(const Setup& setup, Index steps_per_beat, int beats);

}  // namespace metachron::experiment
