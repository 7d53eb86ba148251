#pragma once

#include "physics/fluid/settings.hpp"
#include "rod/settings.hpp"
#include "rod/surroundings.hpp"

namespace metachron {

/// Each segment's local drag.
Surroundings surroundings(const FluidSettings& fluid, const RodSettings& rod);

}  // namespace metachron
