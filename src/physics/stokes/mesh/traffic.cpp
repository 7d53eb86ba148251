#include "physics/stokes/mesh/traffic.hpp"

#include "parallel/rank_tree.hpp"

namespace metachron {
namespace {

/// Tells a tile's owner of a piece. Only its own rank can use the block's layout.
struct PieceNotice {
  int to, from;
  Node tile, name;
  Block block;
};

void add_nodes(const Block& block, Ghosts::Parcel& parcel) {
  const Nodes& nodes = block.nodes;
  const bool has_whole_columns = block.column_step == nodes.count(2);
  const Index columns = has_whole_columns ? nodes.count(0) : 1;
  for (Index y = nodes.low[1]; y < nodes.high[1]; ++y) {
    for (Index x = nodes.low[0]; x < nodes.high[0]; x += columns)
      parcel.add(block.place_of({x, y, nodes.low[2]}), columns * nodes.count(2));
  }
}

}  // namespace

template <class Number>
void Traffic<Number>::connect(const Ranks& ranks, const Tiling& tiling, bool with_halos,
                              const OwnerOf& owner_of, std::span<const NamedBlock> blocks) {
  std::vector<PieceNotice> notices;
  std::vector<Ghosts::Parcel> parcels;
  for (const NamedBlock& named : blocks) {
    for (const auto& [tile, nodes, shift] : tiling.cut(named, with_halos)) {
      const std::optional<int> owner = owner_of(tile);
      if (!owner) continue;
      Block piece = named.block.part(nodes);
      piece.nodes = nodes.shifted(shift);
      notices.push_back({*owner, ranks.rank(), tile, named.name, piece});
      if (*owner == ranks.rank()) continue;
      const auto known = std::ranges::find(parcels, *owner, &Ghosts::Parcel::rank);
      add_nodes(piece, known != parcels.end() ? *known : parcels.emplace_back(Ghosts::Parcel{*owner}));
    }
  }
  ghosts_.emplace(ranks, std::move(parcels));
  resize_scratch(values_, ghosts_->size() * width_);

  // The notices come in the order of the ghosts.
  notices = RankTree(ranks).deliver(std::move(notices));
  Index first = 0;
  for (PieceNotice& notice : notices) {
    if (notice.from == ranks.rank()) continue;
    notice.block = Block::packed(notice.block.nodes, first);
    first += notice.block.nodes.volume();
  }
  std::ranges::stable_sort(notices, {}, &PieceNotice::name);
  tiles_.clear();
  for (const PieceNotice& notice : notices)
    tiles_[notice.tile].push_back({notice.block, notice.from != ranks.rank()});
}

template class Traffic<float>;
template class Traffic<double>;

}  // namespace metachron
