// A rod's balance laws, linearised about a shape.
//
// Let segment j turn by the small angle θ_j, and its midpoint shift by u_j. Joint j's moment M_j then grows
// by
//     spring (θ_j − θ_{j−1}) + ½ (θ_j + θ_{j−1}) × M_j,
// and the loads resist with the force `force_by_shift` u + `force_by_turn` θ at the midpoint, and the moment
// (`moment_by_turn` + tension (I − t tᵀ)) θ. All is in the chain's units and the frame of the clamp, and
// the fluid's load is that of the shear on a rod at rest.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "rod/chain.hpp"
#include "rod/root.hpp"

namespace metachron {

/// The matrix of a × ·.
inline Eigen::Matrix3d cross_matrix(const Eigen::Vector3d& a) {
  Eigen::Matrix3d matrix;
  matrix << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return matrix;
}

/// The loads on a segment, or at the tip.
struct LinearLoad {
  Eigen::Vector3d fixed = Eigen::Vector3d::Zero(), following = fixed, torque = fixed;
  Eigen::Matrix3d force_by_shift = Eigen::Matrix3d::Zero(), force_by_turn = force_by_shift,
                  torque_by_turn = force_by_shift;
  /// The stiffness that the sweep takes implicitly, against a shift and against a turn of the tangent.
  Eigen::Matrix3d swept_by_shift = force_by_shift;
  double swept_by_turn = 0;
  Eigen::Matrix3d swept_by_spin = force_by_shift;  ///< and against any turn
  bool sweeps_turns = false;  ///< whether the last two stand for all that is stiff in `torque_by_turn`
};

/// A segment and the joint at its near end.
struct LinearSegment {
  Eigen::Matrix3d axes;  ///< G: ċ = Gᵀ ω for the joint's angular velocity ω, and M = G m
  Eigen::Vector3d tangent, normal, midpoint;
  Eigen::Matrix3d across;  ///< I − t tᵀ

  Eigen::Matrix3d spring;
  double damper;
  /// For the midpoint's velocity, and for the spin about the midpoint.
  Eigen::Matrix3d drag, spin_drag, spin_inertia;

  Eigen::Vector3d moment;       ///< M, from the joint's strain
  Eigen::Vector3d load_moment;  ///< what the loads would ask of the joint at rest
  LinearLoad load;
  Eigen::Matrix3d moment_by_turn;
  double tension;
  double fixed_tension;  ///< the part of it that follower forces do not cause
};

/// One rod at one time.
struct RodPose {
  RodPlace place;
  std::span<const Triple> rotation;  ///< each joint's c
  std::span<const Triple> moment;    ///< and its m, in its own variables
};

struct LinearRod {
  void linearise(const Chain& chain, const RodPose& pose);

  std::vector<LinearSegment> segments;
  Eigen::Vector3d end_tangent, end_normal;
  LinearLoad tip;  ///< for the last segment's θ
};

}  // namespace metachron
