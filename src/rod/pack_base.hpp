// One rod's rows of BaseLayout, outside the kernels.
#pragma once

#include "rod/pack.hpp"
#include "rod/waypoint.hpp"

namespace metachron {

/// After start_rod. `chain` has the pack's layout.
void start_base(const Chain& chain, Column<double> column);

/// Puts a carried base exactly this far from where it started. Its own step leaves it a little off its body.
void seat_base(const Chain& chain, const Triple& offset, Column<double> column);

/// Of a rod whose marks hold its path.
LastBeats last_beats_of(const Chain& chain, Column<const double> column);

}  // namespace metachron
