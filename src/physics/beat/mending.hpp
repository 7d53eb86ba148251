// Puts right the ways in which trackers write what they saw. Each adds what it did to the notes, and throws
// Error (bad_input) for what it cannot tell.
#pragma once

#include "physics/beat/recording.hpp"

namespace metachron {

/// Drops the points that stand for lost ones, such as (0, 0) or (-1, -1).
void drop_lost_markers(Recording& recording);

/// Puts tracked points in their order along the cilium.
void line_up_points(Recording& recording);

/// Where each frame holds several cilia, keeps the one that `recording.cilium` picks.
void keep_one_line(Recording& recording);

/// Makes every trace run from the base.
void orient_traces(Recording& recording);

}  // namespace metachron
