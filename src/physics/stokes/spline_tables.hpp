#pragma once

#include "physics/stokes/mesh_kernels.hpp"
#include "physics/stokes/mesh_shape.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// The polynomials that a Stencil points to.
template <class Number>
class SplineTables {
 public:
  explicit SplineTables(const MeshShape& shape)
      : order_(shape.order()), channels_(shape.channels()), along_wall_(order_ * channel_block) {
    const SplinePiece even = even_piece(order_);
    for (int power = 0; power < order_; ++power)
      std::ranges::copy(even[power], &along_wall_[power * channel_block]);
    const int depth = stencil(0).depth();
    for (int interval = 0; interval < shape.levels.intervals; ++interval) {
      for (const std::vector<double>& terms : shape.levels.piece(interval)) {
        for (int channel = 0; channel < depth; ++channel)
          upward_.push_back(static_cast<Number>(channel < 3 * order_ ? terms[channel / 3] : 0));
      }
    }
  }

  Stencil<Number> stencil(Index row_size) const {
    return {order_, channels_, row_size, along_wall_.data(), upward_.data()};
  }

 private:
  int order_, channels_;
  AlignedVector<Number> along_wall_, upward_;
};

}  // namespace metachron
