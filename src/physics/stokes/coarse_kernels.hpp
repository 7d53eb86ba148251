#pragma once

#include "support/types.hpp"

namespace metachron {

/// Where one pack of a RodResponse lies in a patch of a mesh with linear splines.
struct PackSpots {
  int segments;
  Index channels, row_size;
  const std::int32_t* corners;  ///< [segment][lane]
  const float* fractions;       ///< [segment][axis][lane], from 0 to 1
};

/// The arrays of CoarseFlow's iteration, aligned, with `size` a multiple of 16. With P the model's matrix,
/// they hold the mesh's part of each field, or the forces that S B⁻¹ makes of it.
struct CoarseVectors {
  Index size;
  const float* source;  ///< the forces of the right-hand side
  float *solution, *direction, *residual, *residual_forces;
  float* flow;                      ///< K times the residual's forces
  float *product, *product_forces;  ///< of P B⁻¹ with the direction
};

/// The inner loops of the coarse flow, built for the best instruction set of this processor.
struct CoarseKernels {
  /// Interpolates trilinearly into a pack's field. Both transfers need scratch memory of eight rows for each
  /// segment, and for each point they fetch a cache line from `wanted_soon` on.
  void (*gather)(const PackSpots& spots, const float* patch, float* field, float* scratch,
                 const float* wanted_soon);
  /// Its transpose, which adds to the patch.
  void (*spread)(const PackSpots& spots, const float* field, float* patch, float* scratch,
                 const float* wanted_soon);

  /// Returns source · residual, and residual_forces · (residual + flow).
  Pair (*measure_residual)(const CoarseVectors& v);
  /// Renews the direction and its product, keeping the share `kept` of each, and starts the product's forces
  /// as `factor` times the source.
  void (*renew_direction)(const CoarseVectors& v, float kept, float factor);
  /// Returns source · product, and product_forces · product.
  Pair (*measure_product)(const CoarseVectors& v);
  void (*take_step)(const CoarseVectors& v, float step);

  /// Of aligned arrays, as long as a pack's field.
  double (*dot)(Index size, const float* a, const float* b);
};

const CoarseKernels& coarse_kernels();

}  // namespace metachron
