#pragma once

#include <span>

#include "rod/pack.hpp"
#include "rod/root.hpp"

namespace metachron {

/// Makes a zeroed column a straight rod at rest at time zero.
void start_rod(const Root& root, Column<double> column);

/// Turns each joint further, by its entry of `rotations`.
void bend_rod(const Chain& chain, std::span<const Triple> rotations, Column<double> column);

/// For a rod from a checkpoint of format 1, whose joints are Cayley vectors p = 2 tan(θ/2) n.
void convert_cayley_vectors(const Chain& chain, Column<double> column);

}  // namespace metachron
