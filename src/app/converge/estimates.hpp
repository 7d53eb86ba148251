// What a sequence of results says about its limit.
#pragma once

#include <span>

namespace metachron {

struct Estimate {
  double value = 0, error = 0;
};

/// From a mean over each beat in turn; there must be four or more.
struct BeatEstimate : Estimate {
  explicit BeatEstimate(std::span<const double> beats);

  double scatter = 0;   ///< the standard deviation between the beats that `value` averages
  double noise = 0;     ///< the error that this alone leaves
  bool creeps = false;  ///< whether every beat has moved it the same way
};

/// From the changes that successive refinements made, each of which should leave a quarter of the error. The
/// value is what remains to be added to the first result. A change that is within `noise` says little.
Estimate remainder_after(std::span<const double> changes, double noise);

}  // namespace metachron
