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

/// The forces S B⁻¹ x of the fields x in CoarseFlow's iteration. They are aligned, and `size` is a multiple
/// of 16.
struct CoarseForces {
  Index size;
  float* residual;
  float* flow;     ///< that the residual's forces cause
  float* product;  ///< of the model's matrix and B⁻¹ with the direction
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

  /// The work that each of the three forces does on a flow.
  Triple (*work_on)(const CoarseForces& forces, const float* flow);
  /// Renews the product, keeping the share `kept` of it, and steps along it. The flow's forces are cleared.
  void (*take_step)(const CoarseForces& forces, float kept, float step);

  /// Of aligned arrays, as long as a pack's field.
  double (*dot)(Index size, const float* a, const float* b);
};

const CoarseKernels& coarse_kernels();

}  // namespace metachron
