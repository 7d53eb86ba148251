#include "physics/stokes/mesh/mesh.hpp"

#include "physics/stokes/mesh/endless_convolution.hpp"
#include "physics/stokes/mesh/wall_convolution.hpp"

namespace metachron {
namespace {

/// Evenly spread, so that each is near the tiles that feed its slab.
std::vector<int> choose_team(int members, int ranks) {
  std::vector<int> team(std::min(members, ranks));
  const Index size = std::ssize(team);
  for (Index i = 0; i < size; ++i) team[i] = static_cast<int>((i + 1) * ranks / size - 1);
  return team;
}

std::vector<NamedBlock> named_by_rank(const Patch& patch, int rank) {
  std::vector<NamedBlock> named;
  for (const Block& block : patch.blocks()) named.push_back({{rank, std::ssize(named), 0}, block});
  return named;
}

/// That of a relay, which has no share of the mobility.
template <class Number>
struct NoFlow : Convolution<Number> {
  void resize(const Node& /*size*/, Index /*rows*/) override {}
  void apply(const Pieces<const Number>& /*forces*/, const Pieces<Number>& velocities) override {
    Nodes all;
    for (const Piece& piece : velocities.all) all.include(piece.block.nodes);
    velocities.for_each_column(all, [](Number* values, const Node& /*node*/, Index count) {
      std::fill_n(values, count, Number{0});
    });
  }
};

/// Each relay becomes a grid like the coarsest, just before it.
MeshShape with_relays(MeshShape shape) {
  GridShape relay = shape.grids.back();
  relay.tiling.merges = true;
  shape.grids.insert(shape.grids.end() - 1, shape.relays, relay);
  return shape;
}

}  // namespace

template <class Number>
Mesh<Number>::Mesh(const Ranks& ranks, const MeshShape& shape, const Kernel& kernel)
    : ranks_(ranks),
      shape_(with_relays(shape)),
      team_(choose_team(finest().levels ? shape.team : 1, ranks.size())) {
  for (int number = 0; number < std::ssize(shape_.grids); ++number) {
    const GridShape& grid = shape_.grids[number];
    grids_.push_back({Field(grid.width()), Field(grid.width()), make_convolution(number, kernel)});
    if (&grid != &shape_.grids.back()) grids_.back().transfer.emplace(grid, shape_.grids[number + 1]);
  }
  slab_[1] = std::ranges::find(team_, ranks.rank()) - team_.begin();
}

template <class Number>
auto Mesh<Number>::make_convolution(int number, const Kernel& kernel) const
    -> std::unique_ptr<Convolution<Number>> {
  const GridShape& grid = shape_.grids[number];
  if (grid.tiling.merges) return std::make_unique<NoFlow<Number>>();
  const bool is_coarsest = &grid == &shape_.grids.back();
  const auto own_kernel = [kernel, share = is_coarsest ? number - shape_.relays : number](const Node& size) {
    return kernel(share, size);
  };
  if (!grid.levels) return std::make_unique<EndlessConvolution<Number>>(own_kernel);
  if (is_coarsest) return std::make_unique<WallConvolution<Number>>(ranks_, team_, grid, own_kernel);
  return std::make_unique<WallConvolution<Number>>(Ranks(MPI_COMM_SELF), std::vector{0}, grid, own_kernel);
}

template <class Number>
void Mesh<Number>::place(const Patch& sources, const Patch& targets) {
  grids_.front().forces.blocks = named_by_rank(sources, ranks_.rank());
  grids_.front().velocities.blocks = named_by_rank(targets, ranks_.rank());
  for (std::size_t number = 0; number + 1 < grids_.size(); ++number) place_tiles(number);
  Box whole = sources.box();
  whole.include(targets.box());
  place_coarsest(whole);
}

template <class Number>
void Mesh<Number>::place_tiles(std::size_t number) {
  Grid& grid = grids_[number];
  const GridShape& shape = shape_.grids[number];
  TileOwners::Claims claims;
  for (const Field* field : {&grid.forces, &grid.velocities}) {
    for (const NamedBlock& block : field->blocks) {
      for (const Tiling::Part& part : shape.tiling.cut(block, false))
        claims[part.tile] += part.nodes.volume();
    }
  }
  // All ranks work on the finest grid, and each on at most one of the others, if there are ranks enough.
  grid.owners.cover(ranks_, claims, [&] {
    std::vector<int> busy = number > 0 ? team_ : std::vector<int>();
    for (std::size_t finer = 1; finer < number; ++finer)
      std::ranges::copy(grids_[finer].owners.at_work(), std::back_inserter(busy));
    return busy;
  });

  const auto owner_of = [&](const Node& tile) { return grid.owners.of(tile); };
  grid.forces.traffic.connect(ranks_, shape.tiling, true, owner_of, grid.forces.blocks);
  grid.velocities.traffic.connect(ranks_, shape.tiling, false, owner_of, grid.velocities.blocks);
  link_to_next(number, &Grid::forces);
  link_to_next(number, &Grid::velocities);
  if (!grid.velocities.links.empty()) grid.convolution->resize(shape.fft_size, shape.tiling.axes[1].span());
}

template <class Number>
void Mesh<Number>::link_to_next(std::size_t number, Field Grid::*field) {
  const Tiling& tiling = shape_.grids[number].tiling;
  Field &fine = grids_[number].*field, &coarse = grids_[number + 1].*field;
  fine.links.clear();
  coarse.blocks.clear();
  Index nodes = 0;
  for (const auto& [tile, pieces] : fine.traffic.tiles()) {
    Nodes filled;
    for (const Piece& piece : pieces) filled.include(tiling.in_core(tile, piece.block.nodes));
    if (filled.is_empty()) continue;
    fine.links.push_back(
        grids_[number].transfer->link(tile, filled, tiling.start_of(tile), nodes, field == &Grid::forces));
    coarse.blocks.push_back({tile, fine.links.back().coarse});
    nodes += coarse.blocks.back().block.nodes.volume();
  }
  resize_scratch(coarse.values, nodes * shape_.grids[number + 1].width());
}

/// Its tiles are the team's slabs. A finite carpet uses only some of the rows.
template <class Number>
void Mesh<Number>::place_coarsest(Box whole) {
  Grid& grid = grids_.back();
  const GridShape& shape = shape_.grids.back();
  Nodes used{{}, {0, shape.period ? (*shape.period)[1] : 0, 0}};
  if (!shape.period) {
    whole = ranks_.around(whole);
    if (whole.is_empty()) whole = {{}, {}};
    used = nodes_under(whole);
  }
  const Node size = shape_.nodes_for({whole.side(0), whole.side(1), whole.side(2)});
  const Index rows = std::min(used.count(1), size[1]);
  const Index slab = shape.levels ? WallConvolution<Number>::rows_per_slab(rows, std::ssize(team_)) : size[1];
  const Tiling slabs{{TileAxis{size[0], 0, size[0], used.low[0]}, TileAxis{slab, 0, size[1], used.low[1]},
                      TileAxis{size[2], 0, size[2], used.low[2]}}};
  const auto owner_of = [&](const Node& tile) { return std::optional(team_.at(tile[1])); };
  for (Field* field : {&grid.forces, &grid.velocities})
    field->traffic.connect(ranks_, slabs, false, owner_of, field->blocks);
  if (shape.levels || slab_[1] == 0) grid.convolution->resize(size, rows);
}

/// Those of the coarsest grid that points within a box may reach.
template <class Number>
Nodes Mesh<Number>::nodes_under(const Box& box) const {
  Nodes nodes{{}, {1, 1, 1}};
  for (int c = 0; c < finest().even_axes(); ++c) {
    const double per_length = Patch::nodes_per_length(finest(), c);
    nodes.low[c] = Patch::node_below(box.low[c] * per_length);
    nodes.high[c] = Patch::node_below(box.high[c] * per_length) + finest().order;
  }
  for (std::size_t number = 0; number + 1 < grids_.size(); ++number)
    nodes = grids_[number].transfer->reached_by(nodes);
  return nodes;
}

template <class Number>
void Mesh<Number>::convolve(const Number* forces, Number* velocities) {
  const auto forces_on = [&](std::size_t number) -> const Number* {
    return number == 0 ? forces : grids_[number].forces.values.data();
  };
  const auto velocities_on = [&](std::size_t number) {
    return number == 0 ? velocities : grids_[number].velocities.values.data();
  };
  const auto convolve_tile = [&](std::size_t number, const Node& tile) {
    Grid& grid = grids_[number];
    grid.convolution->apply(grid.forces.traffic.pieces(tile, forces_on(number)),
                            grid.velocities.traffic.pieces(tile, velocities_on(number)));
  };
  const std::size_t coarsest = grids_.size() - 1;

  for (std::size_t number = 0; number <= coarsest; ++number) {
    Field& field = grids_[number].forces;
    field.traffic.send_to_tiles(forces_on(number));
    for (const auto& link : field.links) {
      grids_[number].transfer->restrict_forces(link, field.traffic.pieces(link.tile, forces_on(number)),
                                               grids_[number + 1].forces.values.data());
    }
  }
  if (slab_[1] < std::ssize(team_)) convolve_tile(coarsest, slab_);
  for (std::size_t number = 0; number < coarsest; ++number) {
    for (const auto& link : grids_[number].velocities.links) convolve_tile(number, link.tile);
  }
  for (std::size_t number = coarsest + 1; number-- > 0;) {
    Field& field = grids_[number].velocities;
    for (const auto& link : field.links) {
      grids_[number].transfer->add_prolonged(link, velocities_on(number + 1),
                                             field.traffic.pieces(link.tile, velocities_on(number)));
    }
    field.traffic.fetch_from_tiles(velocities_on(number));
  }
}

template class Mesh<float>;
template class Mesh<double>;

}  // namespace metachron
