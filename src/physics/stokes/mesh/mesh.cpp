#include "physics/stokes/mesh/mesh.hpp"

#include "physics/stokes/mesh/grid_plan.hpp"

namespace metachron {
namespace {

/// Evenly spread, so that each is near the tiles that feed its slab. A run's meshes differ in the order of
/// their splines, and by that they pick different ranks where there are enough.
std::vector<int> choose_team(const MeshShape& shape, int ranks) {
  std::vector<int> team(std::min(shape.team, ranks));
  const Index size = std::ssize(team), stride = std::max(ranks / ranks_of_a_workstation, 1);
  for (Index i = 0; i < size; ++i)
    team[i] = static_cast<int>(((i + 1) * (ranks / stride) / size - 1) * stride +
                               shape.grids.front().order % stride);
  return team;
}

std::vector<NamedBlock> named_by_rank(const Patch& patch, int rank) {
  std::vector<NamedBlock> named;
  for (const Block& block : patch.blocks()) named.push_back({{rank, std::ssize(named), 0}, block});
  return named;
}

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
    : ranks_(ranks), shape_(with_relays(shape)), team_(choose_team(shape, ranks.size())) {
  for (int number = 0; number < std::ssize(shape_.grids); ++number) {
    const GridShape& grid = shape_.grids[number];
    grids_.push_back({Field(grid.width()), Field(grid.width()), make_convolution(number, kernel)});
    if (&grid != &shape_.grids.back()) grids_.back().transfer.emplace(grid, shape_.grids[number + 1]);
  }
  slab_[1] = std::ranges::find(team_, ranks.rank()) - team_.begin();
}

template <class Number>
auto Mesh<Number>::make_convolution(int number, const Kernel& kernel) const
    -> std::optional<Convolution<Number>> {
  const GridShape& grid = shape_.grids[number];
  if (grid.tiling.merges) return std::nullopt;
  const bool is_coarsest = &grid == &shape_.grids.back();
  const auto own_kernel = [kernel, share = is_coarsest ? number - shape_.relays : number](const Node& size) {
    return kernel(share, size);
  };
  if (is_coarsest) return Convolution<Number>(ranks_, team_, grid, own_kernel);
  return Convolution<Number>(Ranks(MPI_COMM_SELF), {0}, grid, own_kernel);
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
  const auto& [x, y, z] = shape.tiling.axes;
  if (grid.convolution && !grid.velocities.traffic.tiles().empty())
    grid.convolution->resize(shape.fft_size, {x.span(), y.span(), z.span()});
}

/// Above a wall, a rank's patch is seldom longer than one chunk. In an endless fluid, long chunks would hold
/// much empty space.
template <class Number>
Tiling Mesh<Number>::cut_into_chunks(Field& field) const {
  constexpr Index longest_above_wall = 256, longest_without = 64;
  Nodes all;
  for (const NamedBlock& named : field.blocks) all.include(named.block.nodes);
  Tiling chunks;
  for (int c = 0; c < 3; ++c)
    chunks.axes[c] = {.core = finest().levels ? longest_above_wall : longest_without, .origin = all.low[c]};
  field.chunks.emplace(finest().width())
      .connect(
          Ranks(MPI_COMM_SELF), chunks, false, [](const Node& /*chunk*/) { return 0; }, field.blocks);
  return chunks;
}

template <class Number>
void Mesh<Number>::link_to_next(std::size_t number, Field Grid::*field) {
  Field &fine = grids_[number].*field, &coarse = grids_[number + 1].*field;
  const Tiling tiling = number == 0 ? cut_into_chunks(fine) : shape_.grids[number].tiling;
  fine.links.clear();
  coarse.blocks.clear();
  Index nodes = 0;
  for (const auto& [tile, pieces] : fine.linked().tiles()) {
    Nodes filled;
    for (const Piece& piece : pieces) filled.include(tiling.in_core(tile, piece.block.nodes));
    if (filled.is_empty()) continue;
    fine.links.push_back(
        grids_[number].transfer->link(tile, filled, tiling.start_of(tile), nodes, field == &Grid::forces));
    const Node name = number == 0 ? finest().tiling.tile_amid(filled.shifted(tiling.start_of(tile))) : tile;
    coarse.blocks.push_back({name, fine.links.back().coarse});
    nodes += coarse.blocks.back().block.nodes.volume();
  }
  resize_scratch(coarse.values, nodes * shape_.grids[number + 1].width());
}

/// Its tiles are the team's slabs. A finite carpet uses only some of the rows.
template <class Number>
void Mesh<Number>::place_coarsest(Box whole) {
  Grid& grid = grids_.back();
  const GridShape& shape = shape_.grids.back();
  Nodes used{{}, {0, shape.period ? (*shape.period)[1] : 0, 1}};
  if (!shape.period) {
    whole = ranks_.around(whole);
    if (whole.is_empty()) whole = {{}, {}};
    used = nodes_under(whole);
  }
  const Node size = shape_.nodes_for({whole.side(0), whole.side(1), whole.side(2)});
  const Index slab = Convolution<Number>::rows_per_slab(std::min(used.count(1), size[1]), std::ssize(team_));
  const Tiling slabs{{TileAxis{size[0], 0, size[0], used.low[0]}, TileAxis{slab, 0, size[1], used.low[1]},
                      TileAxis{size[2], 0, size[2], used.low[2]}}};
  const auto owner_of = [&](const Node& tile) { return std::optional(team_.at(tile[1])); };
  for (Field* field : {&grid.forces, &grid.velocities})
    field->traffic.connect(ranks_, slabs, false, owner_of, field->blocks);
  grid.convolution->resize(size, {used.count(0), used.count(1), used.count(2)});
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
void Mesh<Number>::convolve_tile(Grid& grid, const Node& tile, const Number* forces, Number* velocities) {
  const Pieces<Number> wanted = grid.velocities.traffic.pieces(tile, velocities);
  if (grid.convolution) return grid.convolution->apply(grid.forces.traffic.pieces(tile, forces), wanted);
  for (const Piece& piece : wanted.all)
    std::fill_n(wanted.values(piece, piece.block.nodes.low), piece.block.nodes.volume() * wanted.width,
                Number{0});
}

/// The finest grid's messages are large, and those of the coarser grids pass through several ranks in turn.
/// So the first travel while the second are handed on, and the coarsest grid's velocities while the tiles are
/// convolved.
template <class Number>
void Mesh<Number>::convolve(const Number* forces, Number* velocities,
                            const std::function<void()>& meanwhile) {
  const auto forces_on = [&](std::size_t number) -> const Number* {
    return number == 0 ? forces : grids_[number].forces.values.data();
  };
  const auto velocities_on = [&](std::size_t number) {
    return number == 0 ? velocities : grids_[number].velocities.values.data();
  };
  const auto prolong = [&](std::size_t number) {
    grids_[number + 1].velocities.traffic.wait_for_arrivals();
    Field& field = grids_[number].velocities;
    for (const auto& link : field.links) {
      grids_[number].transfer->add_prolonged(link, velocities_on(number + 1),
                                             field.linked().pieces(link.tile, velocities_on(number)));
    }
  };
  const std::size_t coarsest = grids_.size() - 1;

  grids_.front().forces.traffic.begin_sending(forces);
  for (std::size_t number = 0; number < coarsest; ++number) {
    Field &field = grids_[number].forces, &next = grids_[number + 1].forces;
    for (const auto& link : field.links) {
      grids_[number].transfer->restrict_forces(link, field.linked().pieces(link.tile, forces_on(number)),
                                               next.values.data());
    }
    next.traffic.begin_sending(next.values.data());
    next.traffic.wait();
  }
  if (meanwhile) meanwhile();
  for (std::size_t number = coarsest + 1; number-- > 0;) {
    Grid& grid = grids_[number];
    grid.forces.traffic.wait();
    if (number < coarsest) {
      for (const auto& [tile, pieces] : grid.velocities.traffic.tiles())
        convolve_tile(grid, tile, forces_on(number), velocities_on(number));
    } else if (slab_[1] < std::ssize(team_)) {
      convolve_tile(grid, slab_, forces_on(number), velocities_on(number));
    }
    if (number == coarsest || number == 0) grid.velocities.traffic.begin_fetching(velocities_on(number));
  }
  for (std::size_t number = coarsest; number-- > 1;) {
    prolong(number);
    grids_[number].velocities.traffic.begin_fetching(velocities_on(number));
  }
  grids_.front().velocities.traffic.wait_for_arrivals();
  if (coarsest > 0) prolong(0);
  for (Grid& grid : grids_) grid.velocities.traffic.wait();
}

template class Mesh<float>;
template class Mesh<double>;

}  // namespace metachron
