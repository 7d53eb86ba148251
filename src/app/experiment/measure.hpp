// The paper's experiment: each stepper's largest stable step, and its time to reach an error.
//
// The error is the largest distance, over a beat, from the same stepper on the same grid with steps of no
// length, which Richardson extrapolation gives. The grid's own error is reported beside it.
#pragma once

#include <functional>

#include "app/experiment/cases.hpp"
#include "app/experiment/stability.hpp"

namespace metachron::experiment {

inline constexpr std::array target_errors{1e-2, 1e-3};

/// One beat of one rod.
struct Work {
  Index steps = 0;
  double error = 0;  ///< rod lengths; NaN if extrapolated
  double seconds = 0;
};

struct Result {
  Contender contender;
  StableStep stable;
  /// The run was too long to finish. Its time comes from a stretch, and it is granted every target at its
  /// largest stable step.
  bool extrapolated = false;
  double grid_error = 0;  ///< NaN if extrapolated
  std::array<Work, target_errors.size()> at_target;
  std::vector<Work> curve;  ///< only on the main grid
};

/// The semi-analytic stepper's advantage.
struct Gains {
  double step;  ///< over explicit
  std::array<double, target_errors.size()> over_explicit, over_implicit;
  std::array<double, target_errors.size()> simd;  ///< a further factor on both times
  bool step_is_lower_bound;
  bool explicit_is_extrapolated;
};

struct GridResults {
  int segments;
  std::vector<Result> results;

  /// Without SIMD, and against the faster order of the implicit baseline.
  Gains gains() const;
};

struct CaseResults {
  Case subject;
  std::vector<GridResults> grids;
};

struct Findings {
  bool quick;
  int main_segments;
  std::string simd;
  std::vector<CaseResults> cases;

  const GridResults& main_grid(const CaseResults& of) const;
};

/// Runs on this rank alone, and tells `announce` what it is about to measure.
Findings run_experiment(bool quick, const std::function<void(const std::string&)>& announce);

}  // namespace metachron::experiment
