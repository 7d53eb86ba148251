#pragma once

#include <algorithm>

#include "carpet/carpet.hpp"

namespace metachron {

/// Turns arrays of each rank's rods into the whole carpet's, on every rank and in the order of the numbers.
class RodGather {
 public:
  /// Collective.
  explicit RodGather(const Carpet& carpet);

  std::span<const Index> numbers() const { return numbers_; }

  /// Collective. `own` has `per_rod` items for each of this rank's rods.
  template <class Item>
  std::vector<Item> whole(std::span<const Item> own, Index per_rod) const {
    std::vector<Item> arrived, ordered;
    carpet_.ranks().together([&] {
      arrived.resize(carpet_.total_rods() * per_rod);
      ordered.resize(arrived.size());
    });
    collect(own.data(), per_rod * sizeof(Item), arrived.data());
    for (Index i = 0; i < carpet_.total_rods(); ++i)
      std::copy_n(arrived.begin() + i * per_rod, per_rod, ordered.begin() + arrivals_[i] * per_rod);
    return ordered;
  }

 private:
  void collect(const void* own, std::size_t bytes_per_rod, void* all) const;

  const Carpet& carpet_;
  std::vector<int> counts_, offsets_;  ///< of each rank's rods
  std::vector<Index> arrivals_;        ///< the rods' numbers, rank after rank
  std::vector<Index> numbers_;
};

}  // namespace metachron
