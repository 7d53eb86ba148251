#pragma once

#include <vector>

#include "rod/waypoint.hpp"

namespace metachron {

/// A free body's waypoints at the marks of its last two beats, as TotalsLayout has them for a rod.
class Track {
 public:
  explicit Track(int marks_per_beat);

  /// After a step of this length and `change`, which has ended with `motion`, and at `cycles` of the beat.
  void add_step(const Waypoint& end, double length, const SixVector& change, const SixVector& motion,
                double cycles);
  double cycles() const { return numbers_.empty() ? 0 : numbers_[reached]; }
  LastBeats last_beats(const Waypoint& now, const SixVector& motion) const;

  /// All that it holds.
  std::span<double> numbers() { return numbers_; }

 private:
  enum Header { passed, reached, pace, header_size };
  static constexpr Index per_mark = sizeof(Waypoint) / sizeof(double);

  Index place_of(Index mark) const { return header_size + mark % (2 * marks_per_beat_ + 1) * per_mark; }

  int marks_per_beat_;
  std::vector<double> numbers_;
};

}  // namespace metachron
