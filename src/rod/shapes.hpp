// The joints' rotations of a shape that was made elsewhere.
#pragma once

#include <span>

#include "rod/settings.hpp"

namespace metachron {

/// Of a rod that follows these points, at any scale, without twist. They run from base to tip, with z upward
/// and x toward the beat, and no two in a row are the same.
std::vector<Triple> rotations_through(std::span<const Triple> points, const RodSettings& rod);

/// The same bend on another number of joints.
std::vector<Triple> resampled_rotations(std::span<const Triple> rotations, int segments);

}  // namespace metachron
