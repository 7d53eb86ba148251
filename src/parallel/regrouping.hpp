#pragma once

#include <numeric>

#include "parallel/rank_tree.hpp"

namespace metachron {

/// Deals out points that may lie anywhere, so that each rank gets about as many, in a compact block. At each
/// fork of the ranks' tree, their box is cut across its longest side.
class Regrouping {
 public:
  /// Collective.
  Regrouping(const Ranks& ranks, std::vector<Triple> points);

  const std::vector<Triple>& points() const { return points_; }
  /// Collective. Turns a value for each of those into one for each point that this rank gave.
  template <class Item>
  std::vector<Item> send_home(std::vector<Item> values) const;
  /// Collective. The reverse.
  template <class Item>
  std::vector<Item> send_along(std::vector<Item> values) const {
    for (std::size_t depth = 0; depth < trades_.size(); ++depth) trade(depth, values);
    return values;
  }

 private:
  /// What happened at one fork.
  struct Trade {
    std::vector<bool> has_left;       ///< for each point that was here before
    std::vector<std::size_t> counts;  ///< of the points that came from each partner
  };

  std::vector<bool> choose_leaving(std::size_t depth) const;
  /// Returns how many values came from each partner.
  template <class Item>
  std::vector<std::size_t> trade(std::size_t depth, std::vector<Item>& values) const;

  RankTree tree_;
  std::vector<Triple> points_;
  std::vector<Trade> trades_;
};

template <class Item>
std::vector<std::size_t> Regrouping::trade(std::size_t depth, std::vector<Item>& values) const {
  std::vector<Item> outgoing;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
    (trades_[depth].has_left[i] ? outgoing.emplace_back() : values[kept++]) = values[i];
  values.resize(kept);
  std::vector<std::size_t> counts;
  for (const int partner : tree_.partners(tree_.forks()[depth])) {
    const std::size_t before = values.size();
    tree_.trade<Item>(partner, std::exchange(outgoing, {}), values);
    counts.push_back(values.size() - before);
  }
  return counts;
}

template <class Item>
std::vector<Item> Regrouping::send_home(std::vector<Item> values) const {
  for (std::size_t depth = trades_.size(); depth-- > 0;) {
    const auto& [has_left, counts] = trades_[depth];
    const std::vector<int> partners = tree_.partners(tree_.forks()[depth]);
    std::vector<Item> returned;
    std::size_t first = values.size() - std::reduce(counts.begin(), counts.end());
    for (std::size_t i = 0; i < partners.size(); first += counts[i++])
      tree_.trade<Item>(partners[i], std::span(values).subspan(first, counts[i]), returned);

    // From the back, so that the values which stayed can move up in place.
    std::size_t kept = has_left.size() - returned.size(), back = returned.size();
    values.resize(has_left.size());
    for (std::size_t i = values.size(); i-- > 0;) values[i] = has_left[i] ? returned[--back] : values[--kept];
  }
  return values;
}

}  // namespace metachron
