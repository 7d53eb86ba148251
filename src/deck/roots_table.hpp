#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <functional>

#include "carpet/settings.hpp"
#include "deck/text/problems.hpp"
#include "rod/settings.hpp"

namespace metachron::deck {

/// Stands a root on its solid. Returns what is wrong with it, if anything. Without one, all stand on the
/// wall.
using RootPlacer = std::function<std::string(Root&)>;

/// The roots in the order of their rows. Absent columns take their values from `fallback` and `rod`. It takes
/// decoded text, names `source` in its problems, and returns nothing if it found any.
std::vector<Root> parse_roots(std::string_view text, const Root& fallback, const RodSettings& rod,
                              const std::string& source, Problems& problems,
                              const RootPlacer& place = nullptr);

}  // namespace metachron::deck
