#pragma once

#include "deck/deck.hpp"
#include "parallel/ranks.hpp"

namespace metachron {

/// Collective. Reads a deck, or the shipped one of that name. A table of roots may be large, so only the
/// first rank reads it, and each gets its share.
Deck read_shared_deck(const Ranks& ranks, const std::filesystem::path& file, const DeckOverrides& overrides);

}  // namespace metachron
