#pragma once

#include <string>
#include <vector>

#include "deck/deck.hpp"

namespace metachron {

/// Labelled lines on whether and how a deck's motors will beat.
std::vector<std::pair<std::string, std::string>> motor_values(const Deck& deck);

std::vector<std::string> motor_warnings(const Deck& deck);

}  // namespace metachron
