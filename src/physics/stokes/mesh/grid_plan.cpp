#include "physics/stokes/mesh/grid_plan.hpp"

#include <cmath>
#include <utility>

#include "parallel/rank_tree.hpp"
#include "physics/stokes/mesh/fourier.hpp"

namespace metachron {
namespace {

/// Up to this many ranks, a mesh above a wall is planned as for one, so that a laptop's results hardly depend
/// on their number.
constexpr int ranks_of_a_laptop = 4;
/// A periodic axis is not coarsened to fewer nodes, or their rounding would refine the finest grid too much.
constexpr double fewest_nodes = 7;
/// From each tiled grid but the finest to the next.
constexpr Index later_coarsening = 4;
/// Where messages are spared: the largest team, and the most ranks that may feed it.
constexpr double spare_team = 2, spare_feeders = 4;
/// There, each message of a coarser tile counts this often, since it also passes any rank's delays on.
constexpr double spare_message_weight = 3;
/// The ranks whose blocks a relay adds up.
constexpr double merged_by_relay = 4;

/// The part of a convolution that falls to each rank that works on one grid.
struct Job {
  Workload arithmetic, traffic;
  double ranks = 1;  ///< that have such a job
  double bytes = 0;  ///< on all of them

  double nanoseconds() const { return arithmetic.nanoseconds() + traffic.nanoseconds(); }
};

class GridPlanner {
 public:
  GridPlanner(const MeshNeeds& needs, const Domain& domain)
      : needs_(needs),
        domain_(domain),
        ranks_(needs.finest.levels && domain.ranks <= ranks_of_a_laptop ? 1 : domain.ranks) {}

  /// The search for tiles takes milliseconds, which a small run would notice.
  bool may_gain_by_tiles() const;
  /// With more tiled grids, the last would hold too few nodes to gain by its tiles.
  int most_tiled(Index first_coarsening) const;
  /// With so many tiled grids.
  GridPlan plan(int tiled, Index first_coarsening) const;

 private:
  struct AxisChoice {
    TileAxis axis;
    double tiles;
    Index fft_size;
  };

  bool is_cluster() const { return ranks_ > ranks_of_a_workstation; }
  bool spares() const { return needs_.spares_messages && is_cluster(); }
  double length(int axis) const {
    return domain_.period ? (*domain_.period)[axis] : domain_.box().side(axis);
  }
  double longest_length() const {
    return std::max({length(0), length(1), needs_.finest.levels ? 0 : length(2)});
  }
  /// That of a tiled grid, from the scale of the next.
  double reach_before(double scale) const { return needs_.reach(scale) * scale * needs_.finest.spacing[0]; }
  Triple blocks_of_ranks() const;
  MeshShape lay_out(int tiled, Index first_coarsening) const;
  std::vector<AxisChoice> choices_along(const GridShape& grid, int axis, double reach) const;
  Job transform(const GridShape& grid, const Node& size, bool is_padded) const;
  double tiles_in_use(const GridShape& grid, const std::array<const AxisChoice*, 3>& along) const;
  static double messages(const GridShape& grid, const std::array<const AxisChoice*, 3>& along, double tiles,
                         double feeders);
  Job choose_tiles(GridShape& grid, double reach, double ranks, double feeders) const;
  Job choose_team(MeshShape& shape, double ranks, double feeders) const;

  const MeshNeeds& needs_;
  const Domain& domain_;
  double ranks_;
};

bool GridPlanner::may_gain_by_tiles() const {
  constexpr double countless = 1e12, nodes_worth_tiles = 150, least_share_of_extent = 0.05;
  const double nodes = longest_length() / needs_.finest.spacing[0];
  if (nodes > countless) return false;
  if (!needs_.finest.levels && domain_.occupancy) return true;
  // One rank gains only by leaving out a large finite carpet's padding.
  if (ranks_ == 1 && (nodes < nodes_worth_tiles || domain_.period)) return false;
  // Around a distant probe, or distant tufts, nearly all tiles would be empty.
  return ranks_ * domain_.source_area > least_share_of_extent * length(0) * length(1);
}

int GridPlanner::most_tiled(Index first_coarsening) const {
  int tiled = 0;
  for (auto scale = static_cast<double>(first_coarsening); 2 * reach_before(scale) <= longest_length();
       scale *= later_coarsening)
    ++tiled;
  return tiled;
}

/// How many ranks' blocks lie along each axis, if the carpet is halved as Carpet does it.
Triple GridPlanner::blocks_of_ranks() const {
  Triple blocks{1, 1, 1};
  for (auto left = static_cast<int>(ranks_); left > 1; left = lower_half(left))
    blocks[length(0) / blocks[0] > length(1) / blocks[1] ? 0 : 1] *= 2;
  return blocks;
}

MeshShape GridPlanner::lay_out(int tiled, Index first_coarsening) const {
  MeshShape shape{{needs_.finest}, 1, needs_.padding, needs_.margin, needs_.least_step};
  std::vector<Node> coarsenings(tiled, Node{1, 1, 1});
  Node multiples{1, 1, 1};
  for (int number = 0; number < tiled; ++number) {
    const Index factor = number == 0 ? first_coarsening : later_coarsening;
    for (int c = 0; c < needs_.finest.even_axes(); ++c) {
      const double nodes = length(c) / needs_.finest.spacing[c] / static_cast<double>(multiples[c] * factor);
      if (!domain_.period || nodes >= fewest_nodes) multiples[c] *= coarsenings[number][c] = factor;
    }
  }
  if (domain_.period) shape.grids.front().repeat_after(*domain_.period, multiples);
  for (int number = 0; number < tiled; ++number) {
    GridShape next = shape.grids.back();
    shape.grids.back().coarsening = coarsenings[number];
    next.order = needs_.coarse_order;
    next.scale *= static_cast<double>(number == 0 ? first_coarsening : later_coarsening);
    for (int c = 0; c < next.even_axes(); ++c) {
      next.spacing[c] *= static_cast<double>(coarsenings[number][c]);
      if (next.period) (*next.period)[c] /= static_cast<int>(coarsenings[number][c]);
    }
    if (next.levels) {
      next.levels = needs_.finest.levels->coarsened(next.scale, next.order);
      next.fill_channels();
    }
    shape.grids.push_back(next);
  }
  return shape;
}

/// For each quick length of an FFT, the fewest tiles that fit.
auto GridPlanner::choices_along(const GridShape& grid, int axis, double reach) const
    -> std::vector<AxisChoice> {
  if (axis >= grid.even_axes()) return {{{}, 1, 1}};
  const auto halo = static_cast<Index>(std::ceil(reach / grid.spacing[axis]));
  const Index period = grid.period ? (*grid.period)[axis] : 0;
  const auto origin = grid.period ? 0 : static_cast<Index>(domain_.box().low[axis] / grid.spacing[axis]) - 1;
  const auto nodes =
      grid.period ? period : static_cast<Index>(length(axis) / grid.spacing[axis]) + grid.order + 2;
  // A larger tile would gain little, and fall out of the cache.
  constexpr Index longest_flat_core = 160, longest_cubic_core = 96;
  const Index longest = (grid.levels ? longest_flat_core : longest_cubic_core) + 2 * halo;
  constexpr double shortest_in_halos = 2.5, cubic_growth = 1.1;
  std::vector<AxisChoice> choices;
  if (period > 0 && period <= longest && quick_size(static_cast<double>(period)) == period)
    choices.push_back({{period, 0, period, 0}, 1, period});
  Index last_tiles = 0;
  for (Index size = quick_size(shortest_in_halos * static_cast<double>(halo));
       (size <= longest || choices.empty()) && last_tiles != 1;
       size = quick_size((grid.levels ? 1.0 : cubic_growth) * static_cast<double>(size) + 1)) {
    const Index tiles = (nodes - 1) / (size - 2 * halo) + 1;
    if (std::exchange(last_tiles, tiles) != tiles)
      choices.push_back({{(nodes - 1) / tiles + 1, halo, period, origin}, static_cast<double>(tiles), size});
  }
  return choices;
}

/// One whole convolution on one rank.
Job GridPlanner::transform(const GridShape& grid, const Node& size, bool is_padded) const {
  const double values = static_cast<double>(size[0]) * static_cast<double>(size[1]) *
                        static_cast<double>(size[2]) * grid.width();
  // Four wave vectors share a matrix, whose bands are a few stencils wide. Eight share a tensor.
  constexpr int band_per_order = 9, least_band = 20;
  const double entries =
      grid.levels ? values / 4 * std::min(3 * grid.levels->count(), least_band + band_per_order * grid.order)
                  : values / 4;
  Job job;
  const Work kind = grid.levels ? (is_padded ? Work::padded_value : Work::periodic_value)
                                : (is_padded ? Work::endless_padded_value : Work::endless_value);
  job.arithmetic[kind] = needs_.precision * values;
  job.arithmetic[Work::matrix_entry] = needs_.precision * entries;
  job.arithmetic[Work::prepared_entry] = entries / domain_.uses;
  job.arithmetic[Work::call] = 1;
  // The matrices are symmetric. The values lie in a few arrays, which leave out the padding.
  const double arrays = (grid.levels ? 2 : 0.75) * (is_padded ? 1 : 2);
  job.bytes = sizeof(float) * needs_.precision * (entries / 2 + values * arrays);
  return job;
}

/// Above a wall, a rank's patch covers the gaps between its rods, so all tiles count.
double GridPlanner::tiles_in_use(const GridShape& grid, const std::array<const AxisChoice*, 3>& along) const {
  const double all = along[0]->tiles * along[1]->tiles * along[2]->tiles;
  if (grid.levels || !domain_.occupancy) return all;
  double volume = 1, with_overhang = 1;
  for (int c = 0; c < 3; ++c) {
    const auto core = static_cast<double>(along[c]->axis.core);
    volume *= core * grid.spacing[c];
    with_overhang *= 1 + grid.order / core;
  }
  return std::min(all, std::ceil(with_overhang * domain_.occupancy->cubes(std::cbrt(volume))));
}

/// Of a rank that both feeds the grid and owns a tile. It sends its forces to all tiles that see its block,
/// and the tile's velocities to all blocks that meet the core, and receives about as many.
double GridPlanner::messages(const GridShape& grid, const std::array<const AxisChoice*, 3>& along,
                             double tiles, double feeders) {
  double nodes = tiles;
  for (const AxisChoice* choice : along) nodes *= static_cast<double>(choice->axis.core);
  const double block = std::pow(nodes / feeders, 1.0 / grid.even_axes());
  double seeing = 1, meeting = 1;
  for (int c = 0; c < grid.even_axes(); ++c) {
    const auto core = static_cast<double>(along[c]->axis.core);
    seeing *=
        std::min((block + grid.order + static_cast<double>(along[c]->axis.span())) / core, along[c]->tiles);
    meeting *= std::clamp(along[c]->tiles * core / block, 1.0, (block + grid.order + core) / block);
  }
  return 2 * (std::min(seeing, tiles) + std::min(meeting, feeders));
}

/// For at most `ranks` ranks. The `feeders` are the ranks that hold the grid's blocks.
Job GridPlanner::choose_tiles(GridShape& grid, double reach, double ranks, double feeders) const {
  const std::array choices{choices_along(grid, 0, reach), choices_along(grid, 1, reach),
                           choices_along(grid, 2, reach)};
  const Triple blocks = blocks_of_ranks();
  std::optional<Job> best;
  const auto try_out = [&](const std::array<const AxisChoice*, 3>& along) {
    const Node size{along[0]->fft_size, along[1]->fft_size, along[2]->fft_size};
    const double tiles = tiles_in_use(grid, along), each = std::ceil(tiles / ranks);
    double core = needs_.precision * grid.width(), seen = core;
    // Of a core, the share that lies in its owner's own patch.
    double at_home = grid.scale == 1 ? 1 : 0;
    for (int c = 0; c < grid.even_axes(); ++c) {
      const TileAxis& axis = along[c]->axis;
      core *= static_cast<double>(axis.core);
      seen *= static_cast<double>(axis.span());
      const bool is_aligned = grid.scale == 1 && std::fmod(along[c]->tiles, blocks[c]) == 0;
      at_home *= is_aligned ? 1 : 0.5;
    }
    const Job one = transform(grid, size, false);
    Job job{.arithmetic = {}, .traffic = {}, .ranks = tiles / each, .bytes = 0};
    job.arithmetic.add(each, one.arithmetic);
    job.arithmetic[Work::prepared_entry] /= each;
    job.arithmetic[Work::restricted_value] = each * core;
    job.bytes = one.bytes * job.ranks + 3 * sizeof(float) * tiles * core;
    if (ranks_ > 1) {
      const bool is_near = grid.scale == 1 || !is_cluster();
      // Forces come for the core and the halo, and velocities leave the core. Of a core that lies at home, a
      // quarter travels all the same, since the ranks' patches overlap.
      constexpr double staying = 0.75;
      job.traffic[is_near ? Work::near_byte : Work::far_byte] =
          each * sizeof(float) * (seen + core - 2 * staying * at_home * core);
      job.traffic[Work::message] =
          messages(grid, along, tiles, feeders) * (spares() && grid.scale > 1 ? spare_message_weight : 1);
    }
    if (best && best->nanoseconds() <= job.nanoseconds()) return;
    best = job;
    grid.tiling = {{along[0]->axis, along[1]->axis, along[2]->axis}};
    grid.fft_size = size;
  };
  for (const AxisChoice& x : choices[0]) {
    for (const AxisChoice& y : choices[1]) {
      for (const AxisChoice& z : choices[2]) try_out({&x, &y, &z});
    }
  }
  return best.value();
}

Job GridPlanner::choose_team(MeshShape& shape, double ranks, double feeders) const {
  const GridShape& grid = shape.grids.back();
  const Node size = shape.nodes_for(needs_.usual_spans);
  const Job whole = transform(grid, size, !grid.period);
  const double rows = static_cast<double>(size[1]) / (grid.period ? 1 : needs_.padding);
  const double bytes = sizeof(float) * needs_.precision * grid.width() *
                       static_cast<double>(size[0] * size[2]) * rows / (grid.levels ? 1 : needs_.padding);
  // A member needs rows, and a pair of opposite wave numbers.
  const double most = std::min(
      {ranks, spares() ? spare_team : ranks_of_a_workstation, rows, static_cast<double>(size[0]) / 2});
  const double most_feeders = spares() ? spare_feeders : merged_by_relay * most;
  for (; is_cluster() && shape.grids.size() > 1 && feeders > most_feeders; feeders /= merged_by_relay)
    ++shape.relays;
  std::optional<Job> best;
  for (int team = 1; team == 1 || team <= most; ++team) {
    Job job{.arithmetic = {}, .traffic = {}, .ranks = 1.0 * team, .bytes = whole.bytes};
    job.arithmetic.add(std::ceil(rows / team) / rows, whole.arithmetic);
    if (ranks_ > 1) {
      // A slab comes and goes, and so does the share of its transpose that belongs to the other members.
      const double traffic = (4 - 2.0 / team) * bytes / team;
      // A node's card is shared only if several of its ranks are in the team.
      constexpr double sharing_a_card = 4;
      job.traffic[Work::near_byte] = traffic;
      job.traffic[Work::far_byte] =
          is_cluster() ? traffic * std::min(sharing_a_card * team / ranks_, 1.0) : 0;
      job.traffic[Work::message] = 2 * (team - 1 + merged_by_relay * shape.relays +
                                        std::min(feeders, feeders / team + std::sqrt(feeders)));
    }
    if (best && best->nanoseconds() <= job.nanoseconds()) continue;
    best = job;
    shape.team = ranks_ > 1 ? team : domain_.ranks;
  }
  return best.value();
}

/// All ranks share the finest grid. The coarser ones go to different ranks, which work side by side, while
/// their messages follow each other.
GridPlan GridPlanner::plan(int tiled, Index first_coarsening) const {
  GridPlan plan{lay_out(tiled, first_coarsening), {}, 0};
  std::vector<GridShape>& grids = plan.shape.grids;
  Workload longest, all_coarse;
  double free_ranks = ranks_, feeders = ranks_;
  for (int number = 0; number <= tiled; ++number) {
    GridShape& grid = grids[number];
    Job job;
    if (number < tiled) {
      constexpr double share_of_free_ranks = 0.8;
      const double reach = reach_before(grids[number + 1].scale);
      job = choose_tiles(grid, reach,
                         number == 0 ? ranks_ : std::max(std::floor(share_of_free_ranks * free_ranks), 1.0),
                         feeders);
    } else {
      job = choose_team(plan.shape, std::max(free_ranks, 1.0), feeders);
    }
    plan.bytes += job.bytes;
    plan.work.add(ranks_, job.traffic);
    feeders = job.ranks;
    if (number == 0) {
      plan.work.add(ranks_, job.arithmetic);
      continue;
    }
    free_ranks -= job.ranks;
    all_coarse.add(job.ranks, job.arithmetic);
    if (job.arithmetic.nanoseconds() > longest.nanoseconds()) longest = job.arithmetic;
  }
  if (ranks_ * longest.nanoseconds() > all_coarse.nanoseconds()) {
    plan.work.add(ranks_, longest);
  } else {
    plan.work.add(1, all_coarse);
  }
  return plan;
}

}  // namespace

GridPlan plan_grids(const MeshNeeds& needs, const Domain& domain, Tiles tiles) {
  const GridPlanner planner(needs, domain);
  GridPlan best = planner.plan(0, 1);
  if (tiles == Tiles::none || !planner.may_gain_by_tiles()) return best;
  for (const Index coarsening : {2, 3, 4, 6}) {
    // With fewer grids, the coarsest soon costs more than all else.
    double last = infinity;
    for (int tiled = planner.most_tiled(coarsening); tiled > 0; --tiled) {
      const GridPlan plan = planner.plan(tiled, coarsening);
      const double cost = plan.work.nanoseconds();
      if (cost < best.work.nanoseconds()) best = plan;
      if (cost > std::exchange(last, cost)) break;
    }
  }
  return best;
}

}  // namespace metachron
