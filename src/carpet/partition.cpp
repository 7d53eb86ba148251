#include "carpet/partition.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace metachron {
namespace {

/// The ranks that still share a block. Each cut gives the lower half of them the near part.
class Group {
 public:
  Group(int rank, int ranks) : rank_(rank), ranks_(ranks) {}

  bool is_shared() const { return ranks_ > 1; }

  /// Narrows [begin, end) to this rank's side of the next cut, and returns where the cut lies.
  Index cut(Index& begin, Index& end) {
    const int lower = (ranks_ + 1) / 2;
    const Index middle = begin + ((end - begin) * lower + ranks_ / 2) / ranks_;
    if (rank_ < lower) {
      end = middle;
      ranks_ = lower;
    } else {
      begin = middle;
      rank_ -= lower;
      ranks_ -= lower;
    }
    return middle;
  }

 private:
  int rank_;
  int ranks_;
};

std::vector<Index> lattice_block(const CarpetSettings& carpet, Group group) {
  std::array<Index, 2> begin{}, end = carpet.count;
  while (group.is_shared()) {
    const auto extent = [&](int axis) {
      return static_cast<double>(end[axis] - begin[axis] - 1) * carpet.spacing[axis];
    };
    // On a tie keep rows whole: their rods lie side by side in the frames.
    const int axis = extent(0) > extent(1) ? 0 : 1;
    group.cut(begin[axis], end[axis]);
  }
  std::vector<Index> numbers;
  numbers.reserve((end[0] - begin[0]) * (end[1] - begin[1]));
  for (Index j = begin[1]; j < end[1]; ++j) {
    for (Index i = begin[0]; i < end[0]; ++i) numbers.push_back(j * carpet.count[0] + i);
  }
  return numbers;
}

std::vector<Index> scattered_block(const std::vector<Root>& roots, Group group) {
  std::vector<Index> order(roots.size());
  std::iota(order.begin(), order.end(), 0);
  Index begin = 0, end = static_cast<Index>(order.size());
  while (group.is_shared() && begin < end) {
    const auto first = order.begin() + begin, last = order.begin() + end;
    const auto extent = [&](double Root::*axis) {
      const auto [low, high] =
          std::minmax_element(first, last, [&](Index a, Index b) { return roots[a].*axis < roots[b].*axis; });
      return roots[*high].*axis - roots[*low].*axis;
    };
    const auto axis = extent(&Root::x) > extent(&Root::y) ? &Root::x : &Root::y;
    std::nth_element(first, order.begin() + group.cut(begin, end), last, [&](Index a, Index b) {
      return std::tie(roots[a].*axis, a) < std::tie(roots[b].*axis, b);
    });
  }
  std::vector<Index> numbers(order.begin() + begin, order.begin() + end);
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

}  // namespace

std::vector<Index> owned_rods(const CarpetSettings& carpet, int rank, int ranks) {
  const Group group(rank, ranks);
  return carpet.file.empty() ? lattice_block(carpet, group) : scattered_block(carpet.roots, group);
}

}  // namespace metachron
