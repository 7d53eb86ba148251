#pragma once

#include "parallel/rank_tree.hpp"

namespace metachron {

/// Collective. The ranks hold their shares of `all` items, as Ranks::share_of deals them out. Returns those
/// with the numbers that this rank wants. Items are plain data.
template <class Item>
std::vector<Item> fetch(const Ranks& ranks, Index all, const std::vector<Item>& own,
                        std::span<const Index> wanted) {
  struct Letter {
    int from, to;
    Index number, place;
    Item item;
  };
  const Share share = ranks.share_of(all);
  std::vector<Item> items(wanted.size());
  std::vector<Letter> letters;
  for (Index place = 0; place < std::ssize(wanted); ++place) {
    const Index number = wanted[place];
    const auto owner = static_cast<int>(((number + 1) * ranks.size() - 1) / all);
    if (owner == ranks.rank()) {
      items[place] = own[number - share.first];
    } else {
      letters.push_back({ranks.rank(), owner, number, place, {}});
    }
  }
  const RankTree tree(ranks);
  letters = tree.deliver(std::move(letters));
  for (Letter& letter : letters)
    letter = {letter.to, letter.from, letter.number, letter.place, own[letter.number - share.first]};
  for (const Letter& letter : tree.deliver(std::move(letters))) items[letter.place] = letter.item;
  return items;
}

}  // namespace metachron
