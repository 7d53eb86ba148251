#pragma once

#include "physics/physics.hpp"
#include "steppers/baselines/algebra.hpp"

namespace metachron::baseline {

/// What acts on a segment from outside. The tip's loads count only on the last.
struct Loads {
  Vec3 body_force;  ///< on a whole segment
  Vec3 tip_force;
  Vec3 tip_moment;
  Vec3 shear;      ///< the flow per height
  Vec3 flow_spin;  ///< half the vorticity of all background flow
  double follower_force = 0;
  double follower_share = 0;  ///< of the distributed follower force, on a whole segment

  // Only where loads differ from segment to segment.
  Vec3 flow{}, flow_rise{};  ///< besides the shear: at the midpoint, and from end to end
  Vec3 torque{};
  Mat3 torque_by_turn{};
};

/// The last formula that was not finite.
struct FormulaFault {
  std::string key;
  double time = -1;

  Vec3 checked(const Formulas& formulas, const FormulaPoint& point, const char* its_key);
};

/// The baselines have their own code for each load, so that they can check the sweep's.
class OuterLoads {
 public:
  struct Units {
    double length, force, time;
  };

  /// Throws Error for a load that it does not know.
  OuterLoads(const Physics& physics, const Units& units);

  /// Whether the loads are the same on all segments and at all times.
  bool are_uniform() const { return are_uniform_; }
  Loads uniform(const Root& root) const;

  /// Of segment j, which has this frame and its near end at `node`, in these units and the clamp's axes.
  Loads on_segment(const Root& root, double time, int j, const Quaternion& frame, const Vec3& node,
                   FormulaFault& fault) const;

 private:
  /// In the deck's units and the carpet's axes.
  Loads converted(Loads given, const Pair& heading) const;
  void add_magnet(const FormulaPoint& middle, const Root& root, const Quaternion& frame, FormulaFault& fault,
                  Loads& loads) const;

  Units units_;
  int segments_;
  bool are_uniform_;
  Formulas body_force_, tip_force_, tip_moment_, follower_force_, follower_density_, shear_rate_;
  Formulas flow_, field_, moment_, susceptibility_, susceptibility_across_;
  std::array<Formulas, 3> flow_slopes_, field_slopes_;
  bool follows_area_;
  double taper_;
  Loads constants_;
};

}  // namespace metachron::baseline
