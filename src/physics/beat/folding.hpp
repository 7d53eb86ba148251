#pragma once

#include "physics/beat/centreline_fit.hpp"
#include "physics/beat/recording.hpp"

namespace metachron {

inline constexpr int measured_joints = 48;

/// The rotation vectors, in radians, of the joints of a chain of `measured_joints` segments, as far as a
/// shape reaches: two rows, and a column for each joint. Their running sums are a plane shape's tangent
/// angles.
using Turns = Eigen::Matrix2Xd;

/// For a curve in rod lengths.
Turns turns_of(const FittedCentreline& shape);

/// One cycle of smooth shapes of the same length, from any number of cycles. Phases are in cycles.
std::vector<Centreline> mean_beat(const std::vector<double>& phases, const std::vector<Turns>& shapes,
                                  MeasuredBeat& measured);

}  // namespace metachron
