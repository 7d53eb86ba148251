// The rods as tracers meet them.
#pragma once

#include "body/body.hpp"
#include "output/checkpoint.hpp"
#include "physics/physics.hpp"

namespace metachron {

/// A segment with round ends, which moves at an even pace through a step.
struct Capsule {
  Triple middle, half;  ///< at the step's end: its midpoint, and the way from there to an end
  Triple shift, turn;   ///< the changes of those two over the step
  double radius;

  /// Around all that it sweeps.
  Box box() const;
  /// At this share of the step.
  Clearance clearance(const Triple& point, double share) const;
};

/// This rank's rods at the tracers' last step.
class RodShapes {
 public:
  RodShapes(const Physics& physics, const Carpet& carpet);

  /// Collective. Takes the rods' present shapes, and returns their segments' ways from the last.
  std::vector<Capsule> follow(const RodSource& rods);

  void save_shared(SharedArrays& arrays) const;
  void resume(const Checkpoints& checkpoints);

 private:
  const Carpet& carpet_;
  std::vector<double> radii_;  ///< of the deck's rod
  std::vector<Triple> nodes_;  ///< empty before the first
};

}  // namespace metachron
