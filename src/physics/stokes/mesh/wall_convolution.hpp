#pragma once

#include <list>

#include "parallel/ghosts.hpp"
#include "physics/stokes/mesh/spectrum.hpp"

namespace metachron {

/// The convolution above a wall, by FFTs along it. Each member of a team of ranks transforms its slab of rows
/// along x, and then, after a transpose, its share of the wave numbers along y. Rows of mere padding are
/// never stored. All members are collective, and the pieces are those of this rank's slab.
template <class Number>
class WallConvolution : public Convolution<Number> {
 public:
  WallConvolution(const Ranks& ranks, std::vector<int> team, const GridShape& grid,
                  typename Convolution<Number>::Kernel kernel);

  /// Of all slabs but the last few.
  static Index rows_per_slab(Index rows, Index members) { return (rows + members - 1) / members; }

  void resize(const Node& size, Index rows) override;
  void apply(const Pieces<const Number>& forces, const Pieces<Number>& velocities) override;

 private:
  /// All that depends on the size.
  struct Transforms {
    Transforms(const GridShape& grid, const Node& its_size, const ModeMatrices& matrices, int member,
               int members);

    Node size;
    /// A member holds wave numbers with their opposites, in the slots from `first_slot[member]` on.
    std::vector<int> modes, first_slot;
    Fourier<Number> row, column, opposite_column;
    Spectrum<Number> spectrum;
  };

  int members() const { return static_cast<int>(team_.size()); }
  bool is_member() const { return member_ < members(); }
  Index first_line(int member) const { return std::min(member * rows_per_slab(rows_, members()), rows_); }
  Index lines(int member) const { return first_line(member + 1) - first_line(member); }

  void choose_transforms(const Node& size);
  void transform_rows(const Pieces<const Number>& forces);
  void convolve_columns();
  template <class Visit>
  void for_each_line(int slot, Visit visit);
  void restore_rows(const Pieces<Number>& velocities);

  Ranks ranks_;
  std::vector<int> team_;  ///< ascending
  int member_;             ///< this rank's place in it, or its size
  GridShape grid_;
  typename Convolution<Number>::Kernel kernel_;
  Node size_{};
  Index rows_ = 0;
  std::list<Transforms> transforms_;  ///< the present ones, then those used lately
  std::optional<Ghosts> transpose_;   ///< what a member would send to itself stays where it is
  AlignedVector<Number> ours_;        ///< [slot][our line][channel]
  AlignedVector<Number> theirs_;      ///< [other member][our slot][its line][channel]
};

}  // namespace metachron
