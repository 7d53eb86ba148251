#include "physics/stokes/surface/blob_share.hpp"

#include "parallel/rank_tree.hpp"
#include "physics/stokes/kernel/wide_blob.hpp"

namespace metachron {
namespace {

Ball cloud_of(const SurfaceBlob& blob) {
  return {blob.position, WideBlob::reach(blob.width)};
}

/// Recursive bisection. Where it can, it cuts across the axes that divided the rods, so that a rank's blobs
/// lie beneath its rods.
std::vector<Index> own_block(const Ranks& ranks, std::span<const SurfaceBlob> all,
                             const std::vector<Ball>& reaches) {
  Box own_roots;
  for (const Ball& reach : reaches) own_roots.include(reach.centre);
  const RankTree tree(ranks);
  std::vector<Box> roots(tree.forks().size());
  tree.fold(0, own_roots, [&](std::size_t depth, Box& ours, const Box& theirs) {
    ours.include(theirs);
    roots[depth] = ours;
  });
  std::vector<Share> runs = runs_of(all, BlobShare::run);
  std::span<Share> block = runs;
  for (std::size_t depth = 0; depth < roots.size() && !block.empty(); ++depth) {
    const auto [first, middle, end, is_lower] = tree.forks()[depth];
    Box box;
    for (const Share& run : block) box.include(all[run.first].position);
    int axis = roots[depth].is_empty() ? box.longest_axis() : roots[depth].longest_axis();
    if (2 * box.side(axis) < box.side(box.longest_axis())) axis = box.longest_axis();
    const Index cut = std::ssize(block) * (middle - first) / (end - first);
    std::ranges::nth_element(block, block.begin() + cut, {}, [&](const Share& run) {
      return std::pair(all[run.first].position[axis], run.first);
    });
    block = is_lower ? block.first(cut) : block.subspan(cut);
  }
  std::ranges::sort(block, {}, &Share::first);
  std::vector<Index> numbers;
  for (const auto& [first, count] : block) {
    for (Index number = first; number < first + count; ++number) numbers.push_back(number);
  }
  return numbers;
}

struct WishForBlob {
  int to, from;
  Index number;
};

}  // namespace

std::vector<Share> runs_of(std::span<const SurfaceBlob> all, Index length) {
  std::vector<Share> runs;
  for (Index number = 0; number < std::ssize(all); ++number) {
    if (runs.empty() || runs.back().count == length || all[number].frame != all[number - 1].frame)
      runs.push_back({number, 0});
    runs.back().count += 1;
  }
  return runs;
}

BlobShare::BlobShare(const Ranks& ranks, std::span<const SurfaceBlob> all, const std::vector<Ball>& reaches,
                     const std::optional<Pair>& period)
    : BlobShare(ranks, all, own_block(ranks, all, reaches), reaches, period) {}

BlobShare::BlobShare(const Ranks& ranks, std::span<const SurfaceBlob> all, std::vector<Index> own,
                     const std::vector<Ball>& reaches, const std::optional<Pair>& period)
    : own_(std::ssize(own)), numbers_(std::move(own)) {
  std::vector<int> owners(all.size());
  std::vector<Ball> wanted = reaches;
  for (const Index number : numbers_) {
    owners[number] = ranks.rank();
    if (ranks.size() > 1) wanted.push_back(cloud_of(all[number]));
  }
  MPI_Allreduce(MPI_IN_PLACE, owners.data(), message_size(std::ssize(owners)), MPI_INT, MPI_MAX,
                ranks.comm());
  const Balls search(std::move(wanted), period);
  std::vector<WishForBlob> wishes;
  for (Index number = 0; number < std::ssize(all); ++number) {
    if (owners[number] == ranks.rank()) continue;
    bool is_near = false;
    search.overlapping(cloud_of(all[number]),
                       [&](Index /*other*/, const Triple& /*way*/) { is_near = true; });
    if (is_near) wishes.push_back({owners[number], ranks.rank(), number});
  }
  std::ranges::stable_sort(wishes, {}, &WishForBlob::to);

  std::vector<Ghosts::Parcel> parcels;
  for (const WishForBlob& wish : RankTree(ranks).deliver(wishes)) {
    if (parcels.empty() || parcels.back().rank != wish.from) parcels.push_back({wish.from});
    parcels.back().add(std::ranges::lower_bound(numbers_, wish.number) - numbers_.begin());
  }
  ghosts_.emplace(ranks, std::move(parcels));
  for (const WishForBlob& wish : wishes) numbers_.push_back(wish.number);
  std::vector<Ball> clouds;
  for (const Index number : numbers_) clouds.push_back(cloud_of(blobs_.emplace_back(all[number])));
  balls_ = Balls(std::move(clouds), period);
}

void BlobShare::share(std::span<Triple> values) {
  ghosts_->share(values.data(), values.data() + own_);
}

void BlobShare::collect(std::span<Triple> values) {
  ghosts_->collect(flattened(values).data() + 3 * own_, flattened(values).data(), 3);
}

}  // namespace metachron
