#pragma once

#include <string>
#include <vector>

#include "deck/deck.hpp"

namespace metachron {

/// Of the beat of the fastest rod.
double highest_frequency(const Deck& deck);

/// L (ζ⊥ ω / EI)^¼ where the rod is softest: its length over that in which drag bends it.
double sperm_number(const Deck& deck);

/// (m B + |χ| B²) L² / EI, at its largest in some samples of the run and the carpet.
double magnetic_number(const Deck& deck);

/// What is legal in a deck but likely to spoil the result.
std::vector<std::string> warnings_about(const Deck& deck);

}  // namespace metachron
