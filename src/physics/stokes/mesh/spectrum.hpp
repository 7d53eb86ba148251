#pragma once

#include "physics/stokes/mesh/convolution.hpp"
#include "physics/stokes/mesh/fourier.hpp"
#include "physics/stokes/mesh/mesh_kernels.hpp"
#include "physics/stokes/mesh/mesh_shape.hpp"

namespace metachron {

/// One rank's share of a grid's ModeMatrices. Short waves couple only levels that are close, so most are
/// banded.
template <class Number>
class Spectrum {
 public:
  /// For the wave numbers along x from `first` up to `last`, and their opposites.
  Spectrum(const GridShape& grid, const Node& size, const ModeMatrices& matrices, int first, int last);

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
