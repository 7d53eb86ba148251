#include "physics/stokes/mesh/tile_owners.hpp"

#include <numeric>
#include <tuple>

namespace metachron {
namespace {

struct Claim {
  Node tile;
  Index nodes, rank;
};

/// Of all ranks, the largest first.
std::vector<Claim> all_claims(const Ranks& ranks, const TileOwners::Claims& claims) {
  constexpr int numbers = sizeof(Claim) / sizeof(Index);
  std::vector<Claim> ours;
  for (const auto& [tile, nodes] : claims) ours.push_back({tile, nodes, ranks.rank()});
  const int count = message_size(numbers * std::ssize(ours));
  std::vector<int> counts(ranks.size()), starts(ranks.size() + 1);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, ranks.comm());
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<Claim> all(starts.back() / numbers);
  MPI_Allgatherv(ours.data(), count, MPI_INT64_T, all.data(), counts.data(), starts.data(), MPI_INT64_T,
                 ranks.comm());
  std::ranges::sort(all, {},
                    [](const Claim& claim) { return std::tuple(-claim.nodes, claim.tile, claim.rank); });
  return all;
}

/// Ranks with close numbers hold regions that are close.
int nearest_with_room(const std::vector<Index>& loads, Index most, int rank) {
  for (int distance = 0;; ++distance) {
    for (const int other : {rank - distance, rank + distance}) {
      if (other >= 0 && other < std::ssize(loads) && loads[other] < most) return other;
    }
  }
}

}  // namespace

void TileOwners::cover(const Ranks& ranks, const Claims& claims,
                       const std::function<std::vector<int>()>& has_other_work) {
  const bool is_covered =
      std::ranges::all_of(claims, [&](const auto& claim) { return of(claim.first).has_value(); });
  if (ranks.min(is_covered ? 1 : 0) == 1) return;

  const std::vector<Claim> all = all_claims(ranks, claims);
  constexpr int nobody = -1;
  std::map<Node, int> dealt;
  for (const Claim& claim : all) dealt[claim.tile] = nobody;
  std::vector<Index> loads(ranks.size());
  const std::vector<int> others = has_other_work();
  for (const int rank : others) ++loads[rank];
  const Index most = (std::ssize(dealt) + std::ssize(others) + ranks.size() - 1) / ranks.size();
  for (const bool must_be_claimant : {true, false}) {
    for (const Claim& claim : all) {
      int& owner = dealt[claim.tile];
      if (owner != nobody || (must_be_claimant && loads[claim.rank] >= most)) continue;
      owner = nearest_with_room(loads, most, static_cast<int>(claim.rank));
      ++loads[owner];
    }
  }

  at_work_.clear();
  for (const auto& [tile, owner] : dealt) at_work_.push_back(owner);
  // Rods swing back into the tiles that they have left, so those keep their owners, unless they are many.
  if (owners_.size() < 4 * dealt.size()) dealt.merge(owners_);
  owners_ = std::move(dealt);
}

}  // namespace metachron
