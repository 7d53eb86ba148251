// The staggered grid on which both baselines discretise the full rod. Velocities live at the nodes, and
// frames at the middles of the segments. Curvature is the rotation c = 4 tan(θ/4) n between neighbouring
// frames over their distance, which is half a segment at the clamp.
//
// Lengths are in L, forces in EI / L², and times in the rod's own time scale, so the arithmetic is the same
// in any units. Vectors are in the frame of the clamp, which is the carpet's turned by the beat direction.
#pragma once

#include <span>
#include <vector>

#include "rod/flaw.hpp"
#include "rod/sample.hpp"
#include "rod/surroundings.hpp"
#include "steppers/baselines/outer_loads.hpp"
#include "steppers/problem.hpp"

namespace metachron::baseline {

/// A segment, and the joint at its near end.
struct Cell {
  double bending;    ///< the joint's moment per rotation
  double twisting;   ///< the same about the tangent
  double viscosity;  ///< the joint's moment per rate of rotation
  Drag drag;         ///< of the whole segment, as are the next two
  double mass;
  double rotary_inertia;

  Vec3 elastic_moment(const Vec3& strain) const {
    return {bending * strain.x, bending * strain.y, twisting * strain.z};
  }
  Vec3 resistance(const Vec3& slip, const Vec3& tangent) const {
    return drag.normal * slip + (drag.tangential - drag.normal) * dot(slip, tangent) * tangent;
  }
};

/// How a segment lies and moves.
struct SegmentState {
  Quaternion frame;
  Vec3 spin;
  Vec3 velocity;  ///< of its far end
};

class Grid {
 public:
  explicit Grid(const Problem& problem, const Variation& variation = {});

  int segments() const { return static_cast<int>(cells_.size()); }
  double spacing() const { return 1.0 / segments(); }
  const Cell& cell(int j) const { return cells_[j]; }
  double length_unit() const { return length_; }
  double time_unit() const { return time_unit_; }
  bool beats() const { return harmonics_ > 0; }

  /// What the first segment is joined to.
  const SegmentState& clamp() const { return clamp_; }

  bool has_uniform_loads() const { return outer_.are_uniform(); }
  Loads loads(const Root& root) const { return outer_.uniform(root); }
  /// One for each segment, or for all if they are uniform.
  void find_loads(const Root& root, double time, std::span<const SegmentState> rod,
                  std::vector<Loads>& loads) const;
  const FormulaFault& fault() const { return fault_; }

  /// Every joint's preferred rotation, at a time in the deck's units.
  void preferred(const Root& root, double time, std::vector<Vec3>& rotations) const;

  /// The rod at rest at time zero.
  std::vector<SegmentState> start(const Root& root) const;

  bool has_flaw() const { return has_starting_bend(rod_); }
  /// Bends the rod with this number by `rod.flaw`, and into a given shape.
  void add_flaw(Index number, std::span<SegmentState> rod) const;
  /// Adds to each joint's rotation.
  void bend(std::span<const Triple> by, std::span<SegmentState> rod) const;

  /// Whether everything is finite, and no joint has turned by more than 169°.
  static bool is_sound(std::span<const SegmentState> rod);

  /// `ambient` is empty, or holds the fluid's extra velocity at each segment, in the carpet's frame and
  /// units.
  void sample(const Root& root, double time, std::span<const SegmentState> rod,
              std::span<const Triple> ambient, RodSample& sample) const;

  /// An ambient velocity in the grid's frame and units.
  Vec3 from_carpet(const Triple& velocity, const Pair& heading) const {
    return (time_unit_ / length_) * turned(Vec3::of(velocity), {heading[0], -heading[1]});
  }

 private:
  void set_frames(std::span<const Vec3> rotations, std::span<SegmentState> rod) const;

  RodSettings rod_;
  double length_;
  double force_unit_;
  double time_unit_;
  double sliding_stiffness_;
  Index seed_;
  SegmentState clamp_;
  OuterLoads outer_;
  mutable FormulaFault fault_;
  std::vector<Cell> cells_;
  int harmonics_ = 0;
  bool beats_in_plane_ = true;
  std::vector<Vec3> preferred_;  ///< [joint][term]
};

}  // namespace metachron::baseline
