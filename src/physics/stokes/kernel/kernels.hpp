#pragma once

#include <algorithm>
#include <span>

#include "physics/stokes/kernel/pair_tensor.hpp"
#include "support/types.hpp"

namespace metachron {

struct Blob {
  Triple position;
  Triple force;
};

/// The inner loops of the direct sum, built for the best instruction set of this processor.
struct StokesKernels {
  int width;
  // A block is six aligned rows of `width` targets: x, y, z, and the velocity to add to.
  void (*add_above_wall)(std::span<const Blob> sources, double* block);
  void (*add_endless)(std::span<const Blob> sources, double* block);

  /// sum += factor · term
  void (*add_scaled)(Index size, double factor, const double* term, double* sum);
};

const StokesKernels& stokes_kernels();

/// As Boundary::pair_tensor, above the wall.
PairTensor<double> half_space_tensor(const Powers<double>& direct, const Powers<double>& image, double z,
                                     double source_z);

}  // namespace metachron
