#pragma once

#include "physics/beat/settings.hpp"
#include "rod/curvature_series.hpp"
#include "rod/settings.hpp"

namespace metachron {

/// The rest curvature plus the beat, for the rod's joints, in the rod's own frame.
/// Throws Error if a table's shapes are ones that a clamped rod cannot take.
CurvatureSeries preferred_curvature(const BeatSettings& beat, const RodSettings& rod,
                                    const Variation& variation = {});

}  // namespace metachron
