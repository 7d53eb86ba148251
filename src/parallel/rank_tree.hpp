#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "parallel/ranks.hpp"

namespace metachron {

/// Of some ranks that share a region of space, those that get its lower part.
inline int lower_half(int ranks) {
  return (ranks + 1) / 2;
}

/// The ranks, halved again and again as the carpet is. At each fork of this tree a rank trades with one
/// partner in the other half. So any rank reaches any other in log₂ P trades, and none needs a list of all P.
///
/// Items are plain data. All members but `forks` are collective.
class RankTree {
 public:
  /// The ranks from `first` up to `end` divide at `middle`.
  struct Fork {
    int first, middle, end;
    bool is_lower;  ///< whether this rank is in the lower half

    bool is_across(int rank) const { return (rank < middle) != is_lower; }
  };

  explicit RankTree(const Ranks& ranks);

  /// Those above this rank, from the root down.
  const std::vector<Fork>& forks() const { return forks_; }
  /// This rank sends to the first. A second is the odd rank of a larger lower half.
  std::vector<int> partners(const Fork& fork) const;

  /// Sends items to a partner, and appends those that it sends.
  template <class Item>
  void trade(int partner, std::span<const Item> outgoing, std::vector<Item>& incoming) const {
    trade_bytes(partner, std::as_bytes(outgoing), [&](std::size_t bytes) {
      const std::size_t before = incoming.size();
      incoming.resize(before + bytes / sizeof(Item));
      return static_cast<void*>(incoming.data() + before);
    });
  }

  /// Sends items across a fork, and appends those that come across it.
  template <class Item>
  void pass(const Fork& fork, std::span<const Item> outgoing, std::vector<Item>& incoming) const {
    for (const int partner : partners(fork)) trade(partner, std::exchange(outgoing, {}), incoming);
  }

  /// Combines all ranks' values under the fork number `top`. `combine(fork, value, other)` adds the other
  /// half's value to that of this rank's half.
  template <class Value, class Combine>
  Value fold(std::size_t top, Value value, Combine combine) const {
    for (std::size_t depth = forks_.size(); depth-- > top;) {
      std::vector<Value> other;
      for (const int partner : partners(forks_[depth])) trade<Value>(partner, {&value, 1}, other);
      combine(depth, value, other.front());
    }
    return value;
  }

  /// Brings each letter to the rank `letter.to`. They arrive in the order of `letter.from`, and each
  /// sender's in its own order.
  template <class Letter>
  std::vector<Letter> deliver(std::vector<Letter> letters) const {
    for (const Fork& fork : forks_) {
      const auto leaving = std::stable_partition(letters.begin(), letters.end(),
                                                 [&](const Letter& one) { return !fork.is_across(one.to); });
      const std::vector<Letter> outgoing(leaving, letters.end());
      letters.erase(leaving, letters.end());
      pass<Letter>(fork, outgoing, letters);
    }
    std::ranges::stable_sort(letters, {}, &Letter::from);
    return letters;
  }

 private:
  void trade_bytes(int partner, std::span<const std::byte> outgoing,
                   const std::function<void*(std::size_t bytes)>& make_room) const;

  Ranks ranks_;
  std::vector<Fork> forks_;
};

}  // namespace metachron
