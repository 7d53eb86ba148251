// What `check`, the log and `metachron beat` say of a measured beat.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "deck/deck.hpp"

namespace metachron {

/// The beat alone, on a rod of length one with the deck's segments.
CurvatureSeries unit_beat(const Deck& deck);

Misfit beat_misfit(const Deck& deck);

/// Labels and values.
std::vector<std::pair<std::string, std::string>> measured_beat_values(const Deck& deck);

/// Empty unless the fit misses its data.
std::string misfit_warning(const Deck& deck);

}  // namespace metachron
