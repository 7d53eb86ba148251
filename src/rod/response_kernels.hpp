#pragma once

#include <span>

#include "support/types.hpp"

namespace metachron {

/// The inner loops of RodResponse, built for the best instruction set of this processor. The scratch memory
/// holds four rows for each segment.
struct ResponseKernels {
  int width;
  void (*respond)(const float* factors, std::span<const std::array<float, 2>> drag, bool has_phase,
                  float* field, float* scratch);
  void (*filter)(const float* factors, int segments, const float* along, const float* across, float* field,
                 float* scratch);
};

const ResponseKernels& response_kernels();

}  // namespace metachron
