#pragma once

#include "physics/stokes/mesh/spectrum.hpp"

namespace metachron {

/// The tensors of an endless fluid. They act after a third FFT, along z, on a few wave numbers y at a time.
template <class Number>
class EndlessSpectrum : public Spectrum<Number> {
 public:
  /// For the wave numbers along x from `first` up to `last`, and their opposites. A column has the first
  /// `layers` nodes along z, which are an even number.
  EndlessSpectrum(const Node& size, Index layers, const ModeMatrices& matrices, int first, int last);

  void apply(int x, Fourier<Number>& line, Fourier<Number>& opposite) override;

 private:
  /// The columns of the wave vectors (x, y), (−x, −y), (x, −y) and (−x, y).
  using Columns = std::array<Number*, 4>;
  using Tensor = std::array<Number, ModeMatrices::block_count>;
  static constexpr int at_once = 4;

  void separate(const Columns& columns, int place);
  void multiply(const Tensor* tensors);
  void rejoin(int place, const Columns& columns);

  int first_;
  Index groups_, modes_;  ///< of wave numbers y ≥ 0, and the wave numbers z ≥ 0
  /// Its channels are [component][place in the group][sign of y][real and imaginary part].
  Fourier<Number> upward_;
  std::vector<Number*> channels_;  ///< where each of a column's lies in that
  std::vector<Tensor> tensors_;    ///< [x][group][z][place in the group]
};

}  // namespace metachron
