#pragma once

#include "measure/segments.hpp"
#include "physics/background.hpp"
#include "physics/stokes/sum/mobility.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The fluid's velocity at each rank's own points: the background flow, and what the rods' forces add.
class FlowSampler {
 public:
  /// If `wandering`, the points will differ from call to call.
  FlowSampler(const Problem& problem, const Ranks& ranks, bool wandering);

  /// Collective.
  std::vector<Triple> velocities(const Segments& segments, std::span<const Triple> points, double time);

 private:
  double uniform_above() const;
  void prepare(std::span<const Triple> targets, double all_targets);

  Ranks ranks_;
  Mobility::Settings rods_;
  Background background_;
  bool wandering_;
  double ceiling_ = 0, reach_ = 0;  ///< that the mobility is ready for
  std::optional<Mobility> mobility_;
};

}  // namespace metachron
