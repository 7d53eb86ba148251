#pragma once

#include <string>
#include <utility>
#include <vector>

#include "deck/deck.hpp"

namespace metachron {

/// For rod.model = "reduced": labelled derived values, and warnings.
std::vector<std::pair<std::string, std::string>> reduced_values(const Deck& deck);
std::vector<std::string> reduced_warnings(const Deck& deck);

}  // namespace metachron
