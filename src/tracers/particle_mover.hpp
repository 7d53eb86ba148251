#pragma once

#include "tracers/scales.hpp"
#include "tracers/walk.hpp"

namespace metachron {

/// Takes particles through their steps, with what that needs of the rods and the bodies. Ranks share the
/// particles by their numbers, and regroup them by their places to meet the rods. All members but `rules` are
/// collective.
class ParticleMover {
 public:
  /// `step` is the time between the particles' steps.
  ParticleMover(const Problem& problem, const Carpet& carpet, const TracerScales& scales, double step);

  const WalkRules& rules() const { return rules_; }

  /// At time zero.
  void start(const RodSource& rods);
  /// After `start`: for each point, whether a particle there would touch a rod.
  std::vector<char> touch_rods(const RodSource& rods, std::vector<Triple> points);
  /// From the last step to `time`, at which the rods are.
  void move(std::vector<Walker>& walkers, const RodSource& rods, double time);

  void save(StateParts& parts) const;
  void save_shared(SharedArrays& arrays) const;
  void resume(const RunState& state, const Checkpoints& checkpoints);

 private:
  std::vector<SixVector> follow_bodies(const RodSource& rods);

  const Problem& problem_;
  const Carpet& carpet_;
  WalkRules rules_;
  std::optional<Pair> period_;
  double step_;
  double cell_;     ///< of the Brownian paths, as a time
  Index tick_ = 0;  ///< that they have reached
  RodShapes shapes_;
  std::vector<Placement> placements_;  ///< of the bodies at the last step, if some are free
};

}  // namespace metachron
