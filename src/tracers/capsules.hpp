// The rods as tracers meet them.
#pragma once

#include "body/body.hpp"
#include "output/checkpoint.hpp"
#include "physics/physics.hpp"
#include "support/box_tree.hpp"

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

/// The capsules of all ranks, and of all periodic images, that reach into a box.
class NearCapsules {
 public:
  /// Collective. Given `for_points`, only points will be looked for, each within that distance. Then it takes
  /// the capsules as they end, and no more than one period of the box.
  NearCapsules(const Ranks& ranks, std::vector<Capsule> own, Box box, const std::optional<Pair>& period,
               std::optional<double> for_points);

  /// Zero, unless the box was cut down to one period: then the way to a point's image in that.
  Triple way_into_box(const Triple& point) const;

  /// Appends those whose own boxes meet this one.
  void find(const Box& box, std::vector<const Capsule*>& found) const;

 private:
  std::vector<Capsule> capsules_;
  BoxTree tree_;
  Pair corner_{}, periods_{};  ///< of the box, along the axes on which it was cut down
};

}  // namespace metachron
