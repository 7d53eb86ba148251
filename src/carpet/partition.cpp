#include "carpet/partition.hpp"

#include <algorithm>
#include <numeric>

#include "parallel/rank_tree.hpp"
#include "support/box.hpp"

namespace metachron {
namespace {

Index near_part(Index size, int ranks) {
  return (size * lower_half(ranks) + ranks / 2) / ranks;
}

void bisect(const std::vector<Root>& roots, std::span<Index> block, std::span<std::vector<Index>> owners) {
  if (owners.size() == 1 || block.empty()) {
    std::ranges::sort(block);
    owners.front().assign(block.begin(), block.end());
    return;
  }
  Box box;
  for (const Index number : block) box.include(roots[number].position());
  const int axis = box.longest_axis();
  const auto ranks = static_cast<int>(owners.size());
  const Index cut = near_part(std::ssize(block), ranks);
  std::ranges::nth_element(block, block.begin() + cut, {},
                           [&](Index number) { return std::pair(roots[number].position()[axis], number); });
  bisect(roots, block.first(cut), owners.first(lower_half(ranks)));
  bisect(roots, block.subspan(cut), owners.subspan(lower_half(ranks)));
}

}  // namespace

std::vector<Index> lattice_block(const CarpetSettings& carpet, int rank, int ranks) {
  std::array<Index, 2> begin{}, end = carpet.count;
  while (ranks > 1) {
    const auto extent = [&](int axis) {
      return static_cast<double>(end[axis] - begin[axis] - 1) * carpet.spacing[axis];
    };
    // On a tie keep rows whole: their rods lie side by side in the frames.
    const int axis = extent(0) > extent(1) ? 0 : 1, lower = lower_half(ranks);
    const Index cut = begin[axis] + near_part(end[axis] - begin[axis], ranks);
    if (rank < lower) {
      end[axis] = cut;
      ranks = lower;
    } else {
      begin[axis] = cut;
      rank -= lower;
      ranks -= lower;
    }
  }
  std::vector<Index> numbers;
  numbers.reserve((end[0] - begin[0]) * (end[1] - begin[1]));
  for (Index j = begin[1]; j < end[1]; ++j) {
    for (Index i = begin[0]; i < end[0]; ++i) numbers.push_back(j * carpet.count[0] + i);
  }
  return numbers;
}

std::vector<std::vector<Index>> scattered_blocks(const std::vector<Root>& roots, int ranks) {
  std::vector<Index> order(roots.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::vector<Index>> blocks(ranks);
  bisect(roots, order, blocks);
  return blocks;
}

void share_roots(const Ranks& ranks, RootTable& table) {
  MPI_Bcast(&table.summary, sizeof(RootSummary), MPI_BYTE, 0, ranks.comm());
  if (table.summary.count == 0 || ranks.size() == 1) return;
  const std::vector<Root> all = std::move(table.roots);
  table.roots = std::vector<Root>();
  table.numbers = std::vector<Index>();
  std::vector<std::vector<Index>> blocks;
  std::vector<int> sizes;
  std::vector<Root> parcel;
  ranks.on_first([&] {
    blocks = scattered_blocks(all, ranks.size());
    for (const auto& block : blocks) sizes.push_back(static_cast<int>(block.size()));
    parcel.resize(std::ranges::max(sizes));
  });
  int size = 0;
  MPI_Scatter(sizes.data(), 1, MPI_INT, &size, 1, MPI_INT, 0, ranks.comm());
  ranks.together([&] {
    table.numbers.resize(size);
    table.roots.resize(size);
  });

  constexpr int doubles = sizeof(Root) / sizeof(double);
  if (!ranks.is_first()) {
    MPI_Recv(table.numbers.data(), size, MPI_INT64_T, 0, 0, ranks.comm(), MPI_STATUS_IGNORE);
    MPI_Recv(table.roots.data(), doubles * size, MPI_DOUBLE, 0, 0, ranks.comm(), MPI_STATUS_IGNORE);
    return;
  }
  const auto root_of = [&](Index number) { return all[number]; };
  for (int rank = 1; rank < ranks.size(); ++rank) {
    std::ranges::transform(blocks[rank], parcel.begin(), root_of);
    MPI_Send(blocks[rank].data(), sizes[rank], MPI_INT64_T, rank, 0, ranks.comm());
    MPI_Send(parcel.data(), doubles * sizes[rank], MPI_DOUBLE, rank, 0, ranks.comm());
  }
  table.numbers = std::move(blocks.front());
  std::ranges::transform(table.numbers, table.roots.begin(), root_of);
}

}  // namespace metachron
