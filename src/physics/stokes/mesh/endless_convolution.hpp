#pragma once

#include <optional>

#include "physics/stokes/mesh/convolution.hpp"
#include "physics/stokes/mesh/fourier.hpp"

namespace metachron {

/// The convolution in an endless fluid, by FFTs along all three axes, on one rank.
template <class Number>
class EndlessConvolution : public Convolution<Number> {
 public:
  explicit EndlessConvolution(typename Convolution<Number>::Kernel kernel) : kernel_(std::move(kernel)) {}

  void resize(const Node& size, Index rows) override;
  void apply(const Pieces<const Number>& forces, const Pieces<Number>& velocities) override;

 private:
  void multiply();

  typename Convolution<Number>::Kernel kernel_;
  Node size_{};
  std::optional<BoxFourier<Number>> fourier_;
  /// For the wave numbers that are not negative, as [y][x][block][z]. The others differ only in signs.
  std::vector<Number> tensors_;
};

}  // namespace metachron
