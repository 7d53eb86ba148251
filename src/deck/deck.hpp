#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "insitu/settings.hpp"
#include "output/settings.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// A validated problem: defaults filled in, tables read, paths absolute.
struct Deck : Problem {
  std::filesystem::path file;  ///< as the user named it, for messages
  OutputSettings output;
  CatalystSettings catalyst;
  /// Every known key ("section.key") with its resolved value as TOML, or empty if it has none.
  std::map<std::string, std::string> values;
  std::string resolved;  ///< TOML that reads back to these same settings, from any directory
};

/// What the command line changes in a deck.
struct DeckOverrides {
  std::vector<std::string> assignments;  ///< "section.key=value", applied in order
  std::filesystem::path output;  ///< if not empty, output.directory, relative to the working directory
};

/// Throws one Error (bad_input) that lists everything wrong with the deck. Given `known_roots`, it leaves a
/// table of roots unread.
Deck read_deck(const std::filesystem::path& file, const DeckOverrides& overrides = {},
               const std::optional<RootSummary>& known_roots = {});

}  // namespace metachron
