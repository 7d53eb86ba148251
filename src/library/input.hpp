#pragma once

#include <optional>

#include "deck/deck.hpp"
#include "metachron/settings.hpp"
#include "parallel/ranks.hpp"

namespace metachron {

/// Collective. The deck that a caller gives as a file with overrides, or as settings alone. It must be the
/// same on all ranks, and so are its warnings. It has no frames.
Deck read_input(const Ranks& ranks, const std::optional<std::filesystem::path>& file,
                const Settings& settings);

}  // namespace metachron
