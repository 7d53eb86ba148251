#pragma once

#include "output/recorder.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The distance between two segments, each given by its midpoint and half its extent.
double segment_distance(const Triple& a, const Triple& half_a, const Triple& b, const Triple& half_b);

/// Nothing keeps rods apart or above the wall. This counts those that touch it, or another rod.
class ContactCounter : public Instrument {
 public:
  ContactCounter(const Problem& problem, const Carpet& carpet);

  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void conclude(SeriesRow& row, double time) override;

 private:
  const Carpet& carpet_;
  double segment_length_;
  std::vector<double> radii_;
  std::optional<Pair> period_;
  double on_wall_ = 0, crossing_ = 0;
};

}  // namespace metachron
