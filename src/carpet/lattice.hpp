#pragma once

#include "carpet/beat_pattern.hpp"
#include "carpet/settings.hpp"

namespace metachron {

/// The root of a lattice's site, moved by the jitter.
Root lattice_root(const CarpetSettings& carpet, const BeatPattern& beat, Index site);

/// Those that lie on the patches, in the order of their sites.
std::vector<Root> scattered_roots(const CarpetSettings& carpet, const BeatPattern& beat);

}  // namespace metachron
