#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "carpet/settings.hpp"
#include "deck/text/problems.hpp"
#include "rod/settings.hpp"

namespace metachron::deck {

/// The roots in the order of their rows. Absent columns take their values from `fallback` and `rod`. It takes
/// decoded text, names `source` in its problems, and returns nothing if it found any.
std::vector<Root> parse_roots(std::string_view text, const Root& fallback, const RodSettings& rod,
                              const std::string& source, Problems& problems);

}  // namespace metachron::deck
