#pragma once

#include "physics/physics.hpp"
#include "physics/stokes/sum/mobility.hpp"

namespace metachron {

/// The sum for the blobs of all rods, widened to hold those of any bodies too.
Mobility::Settings with_bodies(Mobility::Settings of_rods, const Physics& physics);

/// How many times smaller than a flow's own error that of its sum must be, for the sake of the bodies.
double magnification_by_bodies(const Physics& physics);

}  // namespace metachron
