#pragma once

#include "measure/segments.hpp"
#include "physics/background.hpp"
#include "physics/stokes/mobility.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The fluid's velocity at points that all ranks know: the background flow, and what the rods' forces add.
class FlowSampler {
 public:
  /// If `wandering`, the points will differ from call to call.
  FlowSampler(const Problem& problem, const Ranks& ranks, bool wandering);

  /// Collective.
  std::vector<Triple> velocities(const Segments& segments, std::span<const Triple> points, double time);

 private:
  Ranks ranks_;
  Mobility::Settings rods_;
  Background background_;
  bool wandering_;
  double ceiling_ = 0, reach_ = 0;  ///< that the mobility is ready for
  std::optional<Mobility> mobility_;
};

}  // namespace metachron
