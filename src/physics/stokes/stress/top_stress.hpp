#pragma once

#include <optional>

#include "parallel/ranks.hpp"
#include "physics/fluid/layers.hpp"
#include "physics/stokes/stress/stress_kernel.hpp"

namespace metachron {

/// The part of a stress that has a closed form, for targets in the lower fluid or in the mucus.
StressKernel closed_form(Stress kind, bool has_wall, const Layers& layers, bool in_mucus);

/// Collective. Adds what a top adds to the closed form. That varies no faster than over the layers' depths,
/// so it is a sum over the longer waves along the wall. Lengths are in blob radii.
void add_waves_of_top(const Ranks& ranks, Stress kind, const Layers& layers,
                      const std::optional<Pair>& period, std::span<const PointForce> sources,
                      std::span<const Triple> targets, std::span<Triple> sums);

}  // namespace metachron
