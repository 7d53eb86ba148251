#pragma once

#include <optional>

namespace metachron {

/// When to sample rods, so that each frame has a well resolved beat behind it. The times follow from the
/// last one alone, so they are the same after a restart.
struct SampleTimes {
  double spacing;              ///< the most between two samples, unless a fixed step is longer
  double window;               ///< how long before a frame the samples must begin
  double longest_pause;        ///< between two stops outside the windows
  std::optional<double> step;  ///< a fixed step: samples then fall where the steps end anyway

  /// The time after `last`, on the way to a `stop` that the rods make in any case, and then to `frame`.
  /// After `onset`, when the loads last jumped, the spacing grows from next to nothing.
  double next(double last, double stop, double frame, double onset) const;

  /// Whether two successive stops are too far apart to interpolate between them.
  bool is_pause(double from, double to) const;
};

}  // namespace metachron
