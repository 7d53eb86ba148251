#pragma once

#include <complex>
#include <optional>

#include "rod/small_motions.hpp"

namespace metachron {

/// Small motions of a rod with motors about its rest shape, in its plane, under local drag and no loads.
class MotorOnset {
 public:
  /// The chain must be planar.
  explicit MotorOnset(const Chain& chain);

  /// The λ of the motion exp(λ t) that grows fastest, or dies out last, at this activity. It is in 1/τ.
  std::complex<double> leading_rate(double activity) const;

  /// The activity above which some motion grows. Empty if none ever does.
  std::optional<double> activity() const;

 private:
  Motors motors_;
  SmallMotions rod_;  ///< with time in τ, and the sliding in the units of the motors' numbers
};

}  // namespace metachron
