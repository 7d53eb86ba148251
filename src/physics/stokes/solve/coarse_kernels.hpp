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
  float *image, *image_forces;      ///< of P B⁻¹ with the residual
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

  // In these, `c` is that of the residual, and so of its image.

  /// Completes the image, which holds K times the residual's forces, and starts its forces.
  void (*start_image)(const CoarseVectors& v, float c);
  /// The products of the image with the residual, itself and the direction's product, without their terms
  /// in r · B⁻¹ r.
  Triple (*measure_image)(const CoarseVectors& v, float c);
  /// Renews the direction, keeping the share `kept` of it, and steps along it.
  void (*take_step)(const CoarseVectors& v, float kept, float step);

  /// Of aligned arrays, as long as a pack's field.
  double (*dot)(Index size, const float* a, const float* b);
};

const CoarseKernels& coarse_kernels();

}  // namespace metachron
