#pragma once

#include "deck/beats/frame_matrix.hpp"

namespace metachron::deck {

/// Whether a matrix of angles in radians has a row for each point, and so time along its rows. It refuses or
/// warns where the angles cannot tell.
bool has_time_along_rows(const MatrixRows& angles, const BeatReading& reading);

}  // namespace metachron::deck
