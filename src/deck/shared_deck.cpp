#include "deck/shared_deck.hpp"

#include "carpet/partition.hpp"
#include "support/installation.hpp"

namespace metachron {

Deck read_shared_deck(const Ranks& ranks, const std::filesystem::path& file, const DeckOverrides& overrides) {
  Deck deck;
  ranks.on_first([&] { deck = read_deck(find_deck(file), overrides); });
  RootTable table = std::move(deck.carpet.table);
  share_roots(ranks, table);
  ranks.together([&] {
    if (!ranks.is_first()) deck = read_deck(find_deck(file), overrides, table.summary);
  });
  deck.carpet.table = std::move(table);
  MPI_Bcast(&deck.surface.summary, sizeof deck.surface.summary, MPI_BYTE, 0, ranks.comm());
  return deck;
}

}  // namespace metachron
