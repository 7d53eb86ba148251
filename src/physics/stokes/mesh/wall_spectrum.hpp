#pragma once

#include "physics/stokes/mesh/mesh_kernels.hpp"
#include "physics/stokes/mesh/mesh_shape.hpp"
#include "physics/stokes/mesh/spectrum.hpp"

namespace metachron {

/// The matrices above a wall. Short waves couple only levels that are close, so most are
/// banded.
template <class Number>
class WallSpectrum : public Spectrum<Number> {
 public:
  /// For the wave numbers along x from `first` up to `last`, and their opposites.
  WallSpectrum(const GridShape& grid, const Node& size, const ModeMatrices& matrices, int first, int last);

  void apply(int x, Fourier<Number>& line, Fourier<Number>& opposite) override;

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
