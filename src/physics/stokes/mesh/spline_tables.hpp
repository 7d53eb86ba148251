#pragma once

#include "physics/stokes/mesh/patch.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// The polynomials that a Stencil points to.
template <class Number>
class SplineTables {
 public:
  explicit SplineTables(const GridShape& grid)
      : order_(grid.order), channels_(Patch::channels_of(grid)), along_wall_(order_ * channel_block) {
    const Levels levels = Patch::levels_of(grid);
    const SplinePiece even = even_piece(order_);
    for (int power = 0; power < order_; ++power)
      std::ranges::copy(even[power], &along_wall_[power * channel_block]);
    for (int interval = 0; interval <= levels.count() - order_; ++interval) {
      for (const std::vector<double>& terms : levels.piece(interval)) {
        const std::size_t first = upward_.size() + Stencil<Number>::margin;
        upward_.resize(upward_.size() + Stencil<Number>::depth(order_));
        for (int channel = 0; channel < 3 * order_; ++channel)
          upward_[first + channel] = static_cast<Number>(terms[channel / 3]);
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
