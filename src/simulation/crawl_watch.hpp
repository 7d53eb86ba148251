#pragma once

#include "steppers/stepper.hpp"

namespace metachron {

/// Tells, while a run is under way, that it takes well over ten times the steps that its kind of motion
/// needs, or that contact makes each of them slow.
class CrawlWatch {
 public:
  /// Collective; for each turn of the stepper. `stops` counts the times at which all rods had to stop so far.
  /// It gives one warning at most, and otherwise nothing.
  std::string look(const Problem& problem, const Stepper& stepper, const Progress& now, Index stops,
                   double end);

 private:
  std::string short_steps(const Problem& problem, const Stepper& stepper, const Progress& now, Index stops,
                          double end);

  std::optional<Progress> mark_;  ///< where the present stretch of steps began
  Index stops_at_mark_ = 0;
  std::optional<double> motion_time_;
  bool has_warned_ = false;
};

}  // namespace metachron
