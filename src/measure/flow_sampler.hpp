#pragma once

#include "measure/segments.hpp"
#include "physics/background.hpp"
#include "physics/stokes/sum/mobility.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The fluid's velocity at each rank's own points: the background flow, and what the forces of the rods and
/// the bodies add. It is zero where a body keeps the fluid out.
class FlowSampler {
 public:
  /// If `wandering`, the points will differ from call to call. The problem must outlive it.
  FlowSampler(const Problem& problem, const Ranks& ranks, bool wandering);

  /// Collective.
  std::vector<Triple> velocities(const Segments& segments, std::span<const Triple> points, double time);

 private:
  std::vector<Triple> in_fluid(const Segments& segments, std::span<const Triple> points, double time);
  double uniform_above() const;
  void prepare(std::span<const Triple> targets, double all_targets);

  const Problem& problem_;
  Ranks ranks_;
  Mobility::Settings rods_;
  Background background_;
  bool wandering_;
  double ceiling_ = 0, reach_ = 0;  ///< that the mobility is ready for
  std::optional<Mobility> mobility_;
};

}  // namespace metachron
