#pragma once

#include "measure/segments.hpp"
#include "physics/background.hpp"
#include "physics/stokes/sum/mobility.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The fluid's velocity at each rank's own points: the background flow, and what the forces of the rods and
/// the bodies add. Within a body, it is that body's own velocity.
class FlowSampler {
 public:
  /// If `wandering`, the points will differ from call to call. The problem must outlive it.
  FlowSampler(const Problem& problem, const Ranks& ranks, bool wandering);

  /// Collective.
  std::vector<Triple> velocities(const Segments& segments, std::span<const Triple> points, double time);

 private:
  std::vector<Triple> in_fluid(const Segments& segments, std::span<const Triple> points, double time);
  double uniform_above() const;
  void prepare(const Segments& segments, std::span<const Triple> targets, double all_targets);

  const Problem& problem_;
  Ranks ranks_;
  Mobility::Settings rods_;
  Background background_;
  bool wandering_;
  double ceiling_ = 0, reach_ = 0;  ///< that the mobility is ready for
  std::optional<Mobility> mobility_;
};

}  // namespace metachron
