#pragma once

#include <list>

#include "parallel/ghosts.hpp"
#include "physics/stokes/mesh/mesh_shape.hpp"
#include "physics/stokes/mesh/pieces.hpp"
#include "physics/stokes/mesh/spectrum.hpp"

namespace metachron {

/// Turns forces into velocities on a periodic box of nodes, by FFTs. Each member of a team of ranks
/// transforms its slab of rows along x, and then, after a transpose, its share of the wave numbers along y. A
/// Spectrum does the rest. Rows and layers of mere padding are never stored. All members are collective, and
/// the pieces are those of this rank's slab.
template <class Number>
class Convolution {
 public:
  /// Gives the mobility for a box of this size.
  using Kernel = std::function<ModeMatrices(const Node& size)>;

  Convolution(const Ranks& ranks, std::vector<int> team, const GridShape& grid, Kernel kernel);

  /// Of all slabs but the last few.
  static Index rows_per_slab(Index rows, Index members) { return (rows + members - 1) / members; }

  /// Only the first `used` nodes along each axis will hold points. The result depends on these alone, and not
  /// on earlier ones.
  void resize(const Node& size, const Node& used);
  /// The pieces of both may lie in one array.
  void apply(const Pieces<const Number>& forces, const Pieces<Number>& velocities);

 private:
  /// All that depends on the size.
  struct Transforms {
    Transforms(const GridShape& grid, const Node& its_size, Index its_layers, const ModeMatrices& matrices,
               int member, int members);

    Node size;
    Index layers;  ///< the nodes of a column
    int channels;  ///< its numbers, padded for the kernels
    /// A member holds wave numbers with their opposites, in the slots from `first_slot[member]` on.
    std::vector<int> modes, first_slot;
    Fourier<Number> row, column, opposite_column;
    std::unique_ptr<Spectrum<Number>> spectrum;
  };

  int members() const { return static_cast<int>(team_.size()); }
  bool is_member() const { return member_ < members(); }
  Index first_line(int member) const { return std::min(member * rows_per_slab(rows_, members()), rows_); }
  Index lines(int member) const { return first_line(member + 1) - first_line(member); }

  Index channels() const { return transforms_.front().channels; }

  void choose_transforms();
  void transform_rows(const Pieces<const Number>& forces);
  void convolve_columns();
  template <class Visit>
  void for_each_line(int slot, Visit visit);
  void restore_rows(const Pieces<Number>& velocities);

  Ranks ranks_;
  std::vector<int> team_;  ///< ascending
  int member_;             ///< this rank's place in it, or its size
  GridShape grid_;
  Kernel kernel_;
  Node size_{};
  Index rows_ = 0, layers_ = 0;
  std::list<Transforms> transforms_;  ///< the present ones, then those used lately
  std::optional<Ghosts> transpose_;   ///< what a member would send to itself stays where it is
  AlignedVector<Number> ours_;        ///< [slot][our line][channel]
  AlignedVector<Number> theirs_;      ///< [other member][our slot][its line][channel]
};

}  // namespace metachron
