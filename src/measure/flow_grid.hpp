#pragma once

#include "output/xdmf.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// One cell of a periodic carpet, or else all that the rods can reach, and the fluid around any bodies.
Box shown_fluid(const Problem& problem);

/// The deck's fluid.grid.
FlowGrid flow_grid(const Problem& problem);
/// Its shadow on the wall, if the deck wants stresses there. Otherwise it has no points.
FlowGrid wall_grid(const Problem& problem);

}  // namespace metachron
