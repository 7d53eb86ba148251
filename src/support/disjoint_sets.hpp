#pragma once

#include <numeric>
#include <vector>

#include "support/types.hpp"

namespace metachron {

/// Items that are joined into sets. A set is known by its lowest item.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t items) : parents_(items) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  Index set_of(Index item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

  void join(Index a, Index b) {
    a = set_of(a);
    b = set_of(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<Index> parents_;
};

}  // namespace metachron
