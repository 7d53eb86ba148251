#include "library/input.hpp"

#include <fmt/format.h>

#include <limits>

#include "deck/shared_deck.hpp"
#include "support/checksum.hpp"

namespace metachron {
namespace {

/// Paths are left out, since nodes may know one file by different names.
void require_same_deck(const Ranks& ranks, const Deck& deck) {
  std::vector<std::string> keys;
  std::vector<double> largest;
  for (const auto& [key, value] : deck.values) {
    if (key.starts_with("output.") || key.starts_with("catalyst.") || key.ends_with(".file") ||
        key == "beat.files" || (key == "rod.start" && deck.rod.start == RodStart::given))
      continue;
    keys.push_back(key);
    largest.push_back(static_cast<double>(add_checksum<char>(0, value)));
  }
  keys.emplace_back("beat.file");
  largest.push_back(static_cast<double>(deck.measured_beat.checksum));
  std::vector<double> least = largest;
  ranks.reduce(largest, MPI_MAX);
  ranks.reduce(least, MPI_MIN);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (least[i] == largest[i]) continue;
    throw SharedError(
        ExitCode::bad_input,
        fmt::format("{}: {} differs between the ranks. Give all of them the same deck; to let each "
                    "run its own, give it MPI_COMM_SELF.",
                    deck.file.string(), keys[i]));
  }
}

void take_first_ranks(std::vector<std::string>& lines, const Ranks& ranks) {
  const auto first_size = [&](const auto& items) {
    return static_cast<std::size_t>(ranks.max(ranks.is_first() ? static_cast<double>(items.size()) : 0));
  };
  lines.resize(first_size(lines));
  for (std::string& line : lines) {
    line.resize(first_size(line));
    MPI_Bcast(line.data(), static_cast<int>(line.size()), MPI_CHAR, 0, ranks.comm());
  }
}

}  // namespace

Deck read_input(const Ranks& ranks, const std::optional<std::filesystem::path>& file,
                const Settings& settings) {
  DeckOverrides overrides;
  overrides.origin = file ? DeckOverrides::Origin::overrides : DeckOverrides::Origin::settings;
  for (const auto& [key, value] : settings) overrides.assignments.push_back(key + "=" + value.toml());
  Deck deck = read_shared_deck(ranks, file.value_or("settings"), overrides);
  require_same_deck(ranks, deck);
  take_first_ranks(deck.warnings, ranks);
  deck.output.interval = std::numeric_limits<double>::infinity();
  return deck;
}

}  // namespace metachron
