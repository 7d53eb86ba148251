#pragma once

#include "physics/stokes/spectrum.hpp"

namespace metachron {

/// The flow of point forces above a no-slip wall, between the nodes of a periodic mesh with linear splines.
/// It is positive semi-definite and free of divergence.
ModeMatrices wall_modes(const MeshShape& shape, const std::array<int, 2>& nodes, double viscosity);

}  // namespace metachron
