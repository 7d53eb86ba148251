#pragma once

#include "physics/fluid/layers.hpp"
#include "physics/stokes/spectrum.hpp"

namespace metachron {

/// The flow of point forces above a no-slip wall and under any top, between the nodes of a periodic mesh with
/// linear splines. It is positive semi-definite and free of divergence.
ModeMatrices wall_modes(const MeshShape& shape, const std::array<int, 2>& nodes, double viscosity,
                        const Layers& layers);

}  // namespace metachron
