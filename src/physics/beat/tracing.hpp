#pragma once

#include "physics/beat/centreline_fit.hpp"
#include "physics/beat/recording.hpp"

namespace metachron {

/// A smooth curve for each shape, without its stray points, turned so that the wall is z = 0, and in units of
/// the cilium's whole length. One that is shorter lacks its tip. It adds to the notes.
std::vector<FittedCentreline> tidy_shapes(const Recording& recording, MeasuredBeat& measured);

/// Whether the cilium lies along the wall and dips into it, or hardly leaves it.
bool passes_through_wall(const std::vector<FittedCentreline>& shapes);

/// Turns the shapes so that the weighted mean of their directions at the base is +z. Returns that turn.
Eigen::Matrix3d stand_upright(std::vector<FittedCentreline>& shapes, const std::vector<double>& weights);

}  // namespace metachron
