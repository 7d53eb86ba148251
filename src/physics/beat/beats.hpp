#pragma once

#include "physics/beat/settings.hpp"
#include "rod/curvature_series.hpp"
#include "rod/settings.hpp"

namespace metachron {

/// A beat gives the preferred curvature without the rod's rest curvature.
using Beat = CurvatureSeries(const BeatSettings& beat, const RodSettings& rod);

/// Each is defined in the file of its name, and has a line in the switch of beat.cpp.
Beat wave_beat, fulford_blake_beat, table_beat, formula_beat, cycle_beat;

}  // namespace metachron
