#pragma once

#include "rod/loads.hpp"

namespace metachron {

/// Of all loads.
std::vector<LoadKey> load_keys();

/// Those that act under these settings.
LoadSet load_set(const LoadSettings& settings);

}  // namespace metachron
