#pragma once

#include "library/rod_gather.hpp"
#include "metachron/simulation.hpp"
#include "simulation/engine.hpp"

namespace metachron {

/// This rank's rods, which are at `time`. Throws Error if one is not finite.
Rods own_rods(const Engine& engine, const Problem& problem, double time);

/// Collective.
Rods whole_carpet(const Rods& own, const Problem& problem, const RodGather& gather);

}  // namespace metachron
