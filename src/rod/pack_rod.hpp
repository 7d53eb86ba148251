#pragma once

#include "rod/pack.hpp"
#include "rod/root.hpp"
#include "rod/sample.hpp"

namespace metachron {

/// Puts a rod at rest at time zero into a zeroed column.
void start_rod(const Chain& chain, const Root& root, RodStart start, Column<double> column);

/// For a rod from a checkpoint of format 1, whose joints are Cayley vectors p = 2 tan(θ/2) n.
void convert_cayley_vectors(const Chain& chain, Column<double> column);

/// The shape, motion and forces of the rod in a column, at its own time. `forces`, if not empty, are
/// the segments' forces on the fluid, in place of those that local drag gives.
void sample_rod(const Chain& chain, const Root& root, Column<const double> column,
                std::span<const Triple> forces, RodSample& sample);

}  // namespace metachron
