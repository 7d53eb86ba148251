#include "rod/response.hpp"

#include <cmath>

#include "rod/response_kernels.hpp"

namespace metachron {

RodResponse::RodResponse(Index rods, std::span<const Drag> drag, bool has_phase)
    : rods_(rods),
      width_(response_kernels().width),
      rows_(FactorLayout::rows(std::ssize(drag))),
      has_phase_(has_phase),
      drag_unit_(drag.front().normal),
      row_scales_(rows_, 1),
      factors_(packs() * rows_ * width_),
      scratch_(4 * drag.size() * width_) {
  for (Index j = 0; j < std::ssize(drag); ++j) {
    drag_.push_back({static_cast<float>(drag[j].tangential / drag_unit_),
                     static_cast<float>(drag[j].normal / drag_unit_)});
    std::fill(&row_scales_[FactorLayout::from_moment(j)], &row_scales_[FactorLayout::from_spin(j)],
              drag_unit_);
    std::fill_n(&row_scales_[FactorLayout::phase(j)], 3, std::sqrt(drag_unit_));
  }
}

double RodResponse::bytes_per_rod(int segments) {
  return static_cast<double>(FactorLayout::rows(segments) * sizeof(float));
}

void RodResponse::keep(Index first, const double* factors, int lanes) {
  const Index last = std::min(first + lanes, rods_);
  for (Index rod = first; rod < last;) {
    const Index run = std::min(last - rod, width_ - rod % width_);
    float* kept = column(rod);
    const double* given = factors + (rod - first);
    for (Index row = 0; row < rows_; ++row, kept += width_, given += lanes) {
      for (Index lane = 0; lane < run; ++lane)
        kept[lane] = static_cast<float>(given[lane] * row_scales_[row]);
    }
    rod += run;
  }
}

void RodResponse::hold(std::span<const Triple> tangents) {
  std::vector<double> factors(rows_);
  factors[FactorLayout::direction_cosine] = 1;
  for (Index rod = 0; rod < rods_; ++rod) {
    for (int j = 0; j < segments(); ++j)
      std::ranges::copy(tangents[rod * segments() + j], &factors[FactorLayout::tangent(j)]);
    keep(rod, factors.data(), 1);
  }
}

void RodResponse::respond(Index pack, float* field) {
  response_kernels().respond(factors(pack), drag_, has_phase_, field, scratch_.data());
}

void RodResponse::filter(Index pack, const float* along, const float* across, float* field) {
  response_kernels().filter(factors(pack), segments(), along, across, field, scratch_.data());
}

void RodResponse::read(Index pack, std::span<const Triple> values, double factor, float* field) const {
  const Index rows = Index{3} * segments(), lanes = std::min<Index>(width_, rods_ - pack * width_);
  if (lanes < width_) std::fill_n(field, field_size(), 0);
  const double* value = flattened(values).data() + pack * field_size();
  for (Index lane = 0; lane < lanes; ++lane) {
    for (Index row = 0; row < rows; ++row) field[row * width_ + lane] = static_cast<float>(factor * *value++);
  }
}

void RodResponse::write(Index pack, const float* field, double factor, std::span<Triple> values) const {
  const Index rows = Index{3} * segments(), lanes = std::min<Index>(width_, rods_ - pack * width_);
  double* value = flattened(values).data() + pack * field_size();
  for (Index lane = 0; lane < lanes; ++lane) {
    for (Index row = 0; row < rows; ++row) *value++ = factor * field[row * width_ + lane];
  }
}

}  // namespace metachron
