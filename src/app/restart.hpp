// What a restart may change.
#pragma once

#include "deck/deck.hpp"
#include "output/checkpoint.hpp"

namespace metachron {

/// The settings that a checkpoint records. A table stands for its numbers, so its file may move.
std::map<std::string, std::string> recorded_settings(const Deck& deck, const std::string& command);

/// Throws Error, naming every setting that differs from the checkpoint's and may not.
void require_compatible(const Deck& deck, const std::string& command, const RunState& state,
                        const std::filesystem::path& checkpoint);

/// The keys of the loads and the background flow that differ from the checkpoint's.
std::vector<std::string> changed_loads(const Deck& deck, const RunState& state);

}  // namespace metachron
