#pragma once

#include "physics/beat/curve.hpp"

namespace metachron {

/// The rotations (c1, c2) of a chain's joints, one after another. The chain has no twist: c3 = 0.
using Bends = Eigen::VectorXd;

/// The chain, clamped along +z, whose segments are parallel to the curve's chords between equal arclengths.
/// Each joint makes the least rotation from one to the next. A joint turned right back is not finite.
/// It covers the share `reach` of the curve.
Bends bends_along(const Curve& curve, int segments, double reach = 1);

/// The far end of each segment, one to a column, for a chain of length 1.
Eigen::Matrix3Xd chain_points(const Bends& bends);

}  // namespace metachron
