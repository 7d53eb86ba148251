#pragma once

#include <functional>

#include "physics/stokes/fourier.hpp"
#include "physics/stokes/mesh_kernels.hpp"
#include "physics/stokes/mesh_shape.hpp"

namespace metachron {

/// A mobility on the mesh in Fourier space: for each wave vector along the wall, a matrix that couples the
/// three components at all levels. With the z components multiplied by −i, it is real and symmetric.
struct ModeMatrices {
  /// The target's component comes first.
  enum Block { xx, xy, xz, yy, yz, zz, block_count };

  /// Adds the matrix of the wave numbers x, y ≥ 0 to zeros, as [block][source level][target level], without
  /// the FFT's normalisation. It is called for all y at one x, then at the next.
  std::function<void(int x, int y, std::span<double> blocks)> add;
  double negligible;  ///< an entry that is smaller may be dropped
};

/// One rank's share of those matrices. Short waves couple only levels that are close, so most are banded.
template <class Number>
class Spectrum {
 public:
  /// For the wave numbers along x from `first` up to `last`, and their opposites.
  Spectrum(const MeshShape& shape, const std::array<int, 2>& nodes, const ModeMatrices& matrices, int first,
           int last);

  /// Turns forces into velocities, in the modes along y of the wave number x and of its opposite.
  void apply(int x, Fourier<Number>& line, Fourier<Number>& opposite);

 private:
  struct Table {
    std::vector<Band> bands;
    AlignedVector<Number> entries;
  };

  int first_;
  int channels_;
  int blocks_;
  std::vector<Table> tables_;  ///< for each x
  AlignedVector<Number> scratch_;
};

}  // namespace metachron
