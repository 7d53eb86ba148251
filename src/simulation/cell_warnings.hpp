#pragma once

#include "deck/deck.hpp"

namespace metachron {

/// For what does not repeat with a periodic carpet's cell, and so is cut off at its edge.
std::vector<std::string> warnings_about_cell(const Deck& deck);

}  // namespace metachron
