#include "parallel/halo.hpp"

#include "parallel/rank_tree.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

struct Wish {
  int rank;
  Box wanted;
};

/// The wishes of all ranks that meet the box which this rank holds, in the order of the ranks. The boxes are
/// merged up the tree, and each wish then goes down every branch whose box it meets.
std::vector<Wish> wishes_for(const Ranks& ranks, const Box& held, const Box& wanted,
                             const std::optional<Pair>& period) {
  const RankTree tree(ranks);
  std::vector<Box> own_half(tree.forks().size()), other_half(own_half.size());
  tree.fold(0, held, [&](std::size_t depth, Box& ours, const Box& theirs) {
    own_half[depth] = ours;
    other_half[depth] = theirs;
    ours.include(theirs);
  });

  std::vector<Wish> wishes{{ranks.rank(), wanted}};
  const auto keep_meeting = [&](std::vector<Wish>& list, const Box& box) {
    std::erase_if(list, [&](const Wish& wish) { return !images_meet(box, wish.wanted, period); });
  };
  for (std::size_t depth = 0; depth < own_half.size(); ++depth) {
    std::vector<Wish> outgoing = wishes;
    keep_meeting(outgoing, other_half[depth]);
    keep_meeting(wishes, own_half[depth]);
    tree.pass<Wish>(tree.forks()[depth], outgoing, wishes);
  }
  keep_meeting(wishes, held);
  std::ranges::sort(wishes, {}, &Wish::rank);
  return wishes;
}

/// The ghosts come image by image, each in the items' own order. Each gets the label `label(item, shift)`.
template <class Item, class BoxOf, class Label>
std::pair<Ghosts, std::vector<Triple>> ghosts_of_images(const Ranks& ranks, std::span<const Item> items,
                                                        const Box& wanted, const std::optional<Pair>& period,
                                                        Halo::Own own, BoxOf box_of, Label label) {
  const Box held = box_around(items);
  const Pair step = period.value_or(Pair{});
  std::vector<Ghosts::Parcel> parcels;
  std::vector<Triple> labels;
  for (const auto& [rank, box] : wishes_for(ranks, held, wanted, period)) {
    if (rank == ranks.rank() && own == Halo::Own::none) continue;
    Ghosts::Parcel& parcel = parcels.emplace_back(Ghosts::Parcel{rank});
    const auto along_x = image_range(held.shadow(), box.shadow(), 0, period);
    const auto along_y = image_range(held.shadow(), box.shadow(), 1, period);
    for (Index n = along_y[0]; n <= along_y[1]; ++n) {
      for (Index m = along_x[0]; m <= along_x[1]; ++m) {
        if (rank == ranks.rank() && own == Halo::Own::images && m == 0 && n == 0) continue;
        const Triple shift{static_cast<double>(m) * step[0], static_cast<double>(n) * step[1], 0};
        for (Index i = 0; i < std::ssize(items); ++i) {
          if (!box_of(items[i]).shifted(shift).meets(box)) continue;
          parcel.add(i);
          labels.push_back(label(items[i], shift));
        }
      }
    }
  }
  Ghosts ghosts(ranks, std::move(parcels));
  labels = ghosts.label(labels);
  return {std::move(ghosts), std::move(labels)};
}

}  // namespace

Ghosts ghosts_near(const Ranks& ranks, std::span<const Box> items, const std::optional<Pair>& period) {
  const Box held = box_around(items);
  std::vector<Ghosts::Parcel> parcels;
  for (const auto& [rank, wanted] : wishes_for(ranks, held, held, period)) {
    if (rank == ranks.rank()) continue;
    Ghosts::Parcel& parcel = parcels.emplace_back(Ghosts::Parcel{rank});
    for (Index i = 0; i < std::ssize(items); ++i) {
      if (images_meet(items[i], wanted, period)) parcel.add(i);
    }
  }
  return {ranks, std::move(parcels)};
}

Halo halo_of(const Ranks& ranks, std::span<const Box> items, const Box& wanted,
             const std::optional<Pair>& period, Halo::Own own) {
  auto [ghosts, shifts] = ghosts_of_images(
      ranks, items, wanted, period, own, [](const Box& box) { return box; },
      [](const Box& /*box*/, const Triple& shift) { return shift; });
  return {std::move(ghosts), std::move(shifts)};
}

PointHalo PointHalo::of(const Ranks& ranks, std::span<const Triple> points, const Box& wanted,
                        const std::optional<Pair>& period, Halo::Own own) {
  auto [ghosts, positions] = ghosts_of_images(
      ranks, points, wanted, period, own,
      [](const Triple& point) {
        return Box{point, point};
      },
      [](const Triple& point, const Triple& shift) { return triples::operator+(point, shift); });
  return {std::move(ghosts), std::move(positions)};
}

}  // namespace metachron
