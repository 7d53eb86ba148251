#pragma once

#include <list>

#include "physics/stokes/slabs.hpp"
#include "physics/stokes/spectrum.hpp"

namespace metachron {

/// Turns forces on a mesh into velocities, by FFTs along the wall. Each rank transforms its slab of rows
/// along x, and then, after a transpose, its share of the wave numbers along y. Rows of mere padding are
/// never stored. All members but the accessors are collective.
template <class Number>
class Mesh {
 public:
  using Kernel = std::function<ModeMatrices(const std::array<int, 2>& nodes)>;

  Mesh(const Ranks& ranks, const MeshShape& shape, Kernel kernel);

  const MeshShape& shape() const { return shape_; }
  const Slabs& slabs() const { return slabs_; }

  /// Gets ready for points within a rectangle. The result depends on it alone, and not on earlier ones.
  void cover(const Rectangle& whole);

  /// The arrays belong to the patches of the two traffics, and may be the same.
  void convolve(SlabTraffic<Number>& sources, const Number* forces, SlabTraffic<Number>& targets,
                Number* velocities);

 private:
  /// All that depends on the numbers of nodes.
  struct Transforms {
    Transforms(const MeshShape& shape, const std::array<int, 2>& counts, const ModeMatrices& matrices,
               const Ranks& ranks);

    std::array<int, 2> nodes;
    /// A rank holds wave numbers with their opposites, in the slots from `first_slot[rank]` on.
    std::vector<int> modes, first_slot;
    Fourier<Number> row, column, opposite_column;
    Spectrum<Number> spectrum;
  };

  void transform_rows(SlabTraffic<Number>& sources, const Number* forces);
  void transpose(bool forward);
  void convolve_columns();
  template <class Visit>
  void for_each_line(int slot, Visit visit);
  void restore_rows(SlabTraffic<Number>& targets, Number* velocities);

  Ranks ranks_;
  MeshShape shape_;
  Kernel kernel_;
  std::list<Transforms> transforms_;  ///< the present ones, then those used lately
  Slabs slabs_;
  AlignedVector<Number> ours_;    ///< [slot][our line][channel]
  AlignedVector<Number> theirs_;  ///< [other rank][our slot][its line][channel]
};

}  // namespace metachron
