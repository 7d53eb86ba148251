#include "rod/factors.hpp"

#include <algorithm>
#include <cmath>

#include "rod/response_kernels.hpp"

namespace metachron {

RodFactors::RodFactors(Index rods, int segments, Freedom freedom)
    : rods_(rods),
      segments_(segments),
      width_(response_kernels().width),
      freedom_(freedom),
      rows_(FactorLayout::rows(segments, freedom)),
      row_scales_(rows_, 1),
      factors_(packs() * rows_ * width_) {}

double RodFactors::bytes_per_rod(int segments, Freedom freedom) {
  return static_cast<double>(FactorLayout::rows(segments, freedom) * sizeof(float));
}

void RodFactors::set_drag_unit(double drag) {
  drag_unit_ = drag;
  for (Index j = 0; j < segments_; ++j) {
    std::fill(&row_scales_[FactorLayout::from_moment(j)], &row_scales_[FactorLayout::from_spin(j)], drag);
    std::fill_n(&row_scales_[FactorLayout::phase(j)], 3, std::sqrt(drag));
  }
}

void RodFactors::keep(Index first, const double* factors, int lanes) {
  const Index last = std::min(first + lanes, rods_);
  for (Index rod = first; rod < last;) {
    const Index run = std::min(last - rod, width_ - rod % width_);
    float* kept = &factors_[rod / width_ * rows_ * width_ + rod % width_];
    const double* given = factors + (rod - first);
    const auto keep_lanes = [&](auto count) {
      for (Index row = 0; row < rows_; ++row, kept += width_, given += lanes) {
        for (Index lane = 0; lane < count; ++lane)
          kept[lane] = static_cast<float>(given[lane] * row_scales_[row]);
      }
    };
    // With a known count the lanes go at once.
    if (run == 4) {
      keep_lanes(std::integral_constant<Index, 4>());
    } else {
      keep_lanes(run);
    }
    rod += run;
  }
}

}  // namespace metachron
