#pragma once

#include "physics/stokes/mesh/convolution.hpp"
#include "physics/stokes/mesh/patch.hpp"
#include "physics/stokes/mesh/tile_owners.hpp"
#include "physics/stokes/mesh/traffic.hpp"
#include "physics/stokes/mesh/transfer.hpp"

namespace metachron {

/// Turns forces on the ranks' patches into velocities there, by the grids of a MeshShape.
///
/// Each rank sends its patch to the owners of the finest grid's tiles, and restricts it for the next grid.
/// From there on the tiles' owners restrict. All tiles and the coarsest grid are convolved side by side, and
/// the velocities come back the same way. All members but the accessors are collective.
template <class Number>
class Mesh {
 public:
  /// Gives one grid's share of the mobility, for a periodic box of this size.
  using Kernel = std::function<ModeMatrices(int grid, const Node& size)>;

  Mesh(const Ranks& ranks, const MeshShape& shape, const Kernel& kernel);

  const GridShape& finest() const { return shape_.grids.front(); }
  /// Whether the velocities may overwrite the forces, when the patches are the same.
  bool works_in_place() const { return grids_.size() == 1; }

  /// The result depends on these patches alone, and not on earlier ones.
  void place(const Patch& sources, const Patch& targets);
  void place(const Patch& points) { place(points, points); }

  /// `meanwhile` is other work, for the time in which the forces travel.
  void convolve(const Number* forces, Number* velocities, const std::function<void()>& meanwhile = nullptr);

 private:
  /// The forces or the velocities of one grid.
  struct Field {
    explicit Field(Index width) : traffic(width) {}

    std::vector<NamedBlock> blocks;  ///< that this rank holds
    AlignedVector<Number> values;    ///< of those, unless they are a patch's
    Traffic<Number> traffic;
    /// On the finest grid, this rank's patch in chunks, which stand for its tiles in `links`.
    std::optional<Traffic<Number>> chunks;
    std::vector<typename Transfer<Number>::Link> links;  ///< from this rank's tiles to the next grid's blocks

    Traffic<Number>& linked() { return chunks ? *chunks : traffic; }
  };
  struct Grid {
    Field forces, velocities;
    std::optional<Convolution<Number>> convolution;  ///< a relay has none
    TileOwners owners{};
    std::optional<Transfer<Number>> transfer{};
  };

  std::optional<Convolution<Number>> make_convolution(int number, const Kernel& kernel) const;
  void place_tiles(std::size_t number);
  Tiling cut_into_chunks(Field& field) const;
  void link_to_next(std::size_t number, Field Grid::*field);
  void place_coarsest(Box whole);
  Nodes nodes_under(const Box& box) const;
  void convolve_tile(Grid& grid, const Node& tile, const Number* forces, Number* velocities);

  Ranks ranks_;
  MeshShape shape_;
  std::vector<int> team_;
  std::vector<Grid> grids_;
  Node slab_{};  ///< this rank's tile of the coarsest grid, if it is in the team
};

}  // namespace metachron
