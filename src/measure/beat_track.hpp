#pragma once

#include <optional>

#include "support/types.hpp"

namespace metachron {

/// Averages three rates of one rod over its last beat, whatever its frequency, and even if its phase feels
/// the load. The rates and the phase are interpolated by cubics through the last samples. The integrals over
/// time are noted whenever the phase passes one of the marks that divide the cycle, so the stretch from a
/// mark back to the same mark of the cycle before is exactly a beat.
///
/// It holds nothing but doubles, and checkpoints store it as such.
class BeatTrack {
 public:
  static constexpr int marks_per_beat = 40;

  /// `angle` is the phase in radians, which must be within half a cycle of where `frequency` would have
  /// taken it since the last sample.
  void add(double time, double angle, double frequency, const Triple& rates);

  /// The rates jump just after the last sample, as they do when a rod at rest is let go.
  void note_jump() { smooth_samples_ = 0; }

  /// Empty until the samples span a whole beat.
  std::optional<Triple> mean() const;

 private:
  struct Sample {
    double time;
    Triple rates;
    double cycles;  ///< since the first sample
  };
  struct Mark {
    double time;
    Triple integral;
  };
  class Interpolant;

  void integrate_to(const Sample& now);
  Triple mean_until(Index mark_number) const;
  const Mark& mark(Index number) const { return marks_[number % std::ssize(marks_)]; }

  double marks_passed_ = 0;    ///< the first sample makes one
  double smooth_samples_ = 0;  ///< how many of `past_` lie after the last jump
  double angle_ = 0;
  std::array<Sample, 3> past_{};  ///< the latest first
  Triple integral_{};
  std::array<Mark, marks_per_beat + 2> marks_{};  ///< a ring
};

}  // namespace metachron
