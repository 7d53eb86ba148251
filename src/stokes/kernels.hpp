#pragma once

#include <algorithm>
#include <span>

#include "stokes/pair_tensor.hpp"
#include "stokes/splitting.hpp"
#include "support/types.hpp"

namespace metachron {

struct Blob {
  Triple position;
  Triple force;
};

/// The blobs from `first` up to `last`.
struct Stretch {
  Index first, last;
};

/// A point's share of the mesh: B-spline weights along x and y, and Lagrange weights for the levels.
struct Stencil {
  int order;
  int levels;
  int channels;  ///< doubles from node to node: three components at each level, padded to a multiple of eight
  Index row_size;  ///< doubles from row to row

  int weights() const { return 2 * order + levels; }
};

/// The inner loops of the Stokes sums, built for the best instruction set of this processor.
struct StokesKernels {
  int width;
  // A block is six aligned rows of `width` targets: x, y, z, and the velocity to add to.
  void (*add_whole)(std::span<const Blob> sources, double* block);
  /// Only the part that the mesh leaves out.
  void (*add_near)(const Splitting& split, const Blob* sources, std::span<const Stretch> stretches,
                   double* block);

  /// `corner` is the stencil's first node.
  void (*spread)(const Stencil& stencil, const double* weights, const Triple& force, double* corner);
  Triple (*gather)(const Stencil& stencil, const double* weights, const double* corner);

  /// Adds to each of four vectors its product with a matrix, given by `size` columns. Columns and vectors
  /// are `channels` long, and the vectors are aligned.
  void (*multiply)(int size, int channels, const float* matrix, const double* vectors, double* products);

  /// sum += factor · term
  void (*add_scaled)(Index size, double factor, const double* term, double* sum);
};

const StokesKernels& stokes_kernels();

/// The mobility for any stand-ins for the powers of the distances, with no regard to overlap.
PairTensor<double> pair_tensor(const Powers<double>& direct, const Powers<double>& image, double z,
                               double source_z);

}  // namespace metachron
