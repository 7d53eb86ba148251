#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "carpet/settings.hpp"
#include "deck/problems.hpp"
#include "physics/beat/settings.hpp"
#include "rod/settings.hpp"

namespace metachron::deck {

// Both take decoded text, name `source` in their problems, and return nothing if they found any.

/// The roots in the order of their rows. Absent columns take their values from `fallback` and `rod`.
std::vector<Root> parse_roots(std::string_view text, const Root& fallback, const RodSettings& rod,
                              const std::string& source, Problems& problems);

/// The shapes of one beat, as BeatSettings::table describes them.
std::vector<Centreline> parse_beat_table(std::string_view text, const std::string& source,
                                         Problems& problems);

}  // namespace metachron::deck
