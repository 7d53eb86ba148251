#pragma once

#include "support/types.hpp"

namespace metachron {

/// The multiples of an interval from zero, and the end.
class Cadence {
 public:
  Cadence(double interval, double end) : interval_(interval), end_(end) {}

  /// The first of these times that is not before `time`.
  double at_or_after(double time) const;
  Index count() const;

  /// Times that differ by less than this fraction are one stop of the time loop.
  static constexpr double rounding = 1e-13;

 private:
  double tick(Index number) const;

  double interval_;
  double end_;
};

}  // namespace metachron
