#include "physics/stokes/coarse_flow.hpp"

#include <cmath>
#include <utility>

#include "physics/stokes/wall_modes.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

CoarseFlow::CoarseFlow(const Ranks& ranks, const MeshShape& shape, double length, double viscosity,
                       const Layers& layers, RodResponse& response)
    : ranks_(ranks),
      length_(length),
      response_(response),
      mesh_(ranks, shape,
            [shape, scaled = viscosity * length / response.drag_unit(), above = layers.in_units_of(length)](
                const std::array<int, 2>& nodes) { return wall_modes(shape, nodes, scaled, above); }),
      corners_(response.packs() * response.segments() * response.width()),
      fractions_(3 * corners_.size()),
      field_(response.field_size()),
      other_field_(response.field_size()),
      scratch_(3 * response.field_size()) {}

void CoarseFlow::place(std::span<const Triple> midpoints) {
  const double scale = 1 / length_;
  Rectangle box;
  for (const Triple& point : midpoints) box.include(point[0] * scale, point[1] * scale);
  const Patch patch(ranks_, mesh_.shape(), box);
  mesh_.cover(patch.whole());
  traffic_.emplace(ranks_, patch, mesh_.slabs(), mesh_.shape().channels());
  row_size_ = patch.row_size();
  const Index size = patch.size();
  resize_scratch(arrays_, 8 * size);
  const auto array = [&](int i) { return &arrays_[i * size]; };
  vectors_ = {size, array(0), array(1), array(2), array(3), array(4), array(5), array(6), array(7)};

  const Index segments = response_.segments(), width = response_.width();
  for (Index rod = 0; rod < response_.rods(); ++rod) {
    for (Index j = 0, row = rod / width * segments, lane = rod % width; j < segments; ++j, ++row) {
      const auto [x, y, z] = midpoints[rod * segments + j];
      const Spot<float> spot = patch.spot<float>({x * scale, y * scale, z * scale});
      corners_[row * width + lane] = static_cast<std::int32_t>(spot.corner);
      for (int c = 0; c < 3; ++c) fractions_[(3 * row + c) * width + lane] = spot.place[c] + 0.5F;
    }
  }
}

PackSpots CoarseFlow::spots(Index pack) const {
  const Index first = pack * response_.segments() * response_.width();
  return {response_.segments(), mesh_.shape().channels(), row_size_, &corners_[first],
          &fractions_[3 * first]};
}

/// The factors take about two cache lines for each point. The transfer before a pack's response fetches the
/// later half of them, and the one before that the earlier half.
const float* CoarseFlow::later_factors(Index pack) const {
  return response_.factors(pack) + 14 * response_.segments() * response_.width();
}

/// forces += S B⁻¹ Sᵀ flow
void CoarseFlow::add_drag(const float* flow, float* forces) {
  const CoarseKernels& kernels = coarse_kernels();
  for (Index pack = 0; pack < response_.packs(); ++pack) {
    kernels.gather(spots(pack), flow, field_.data(), scratch_.data(), later_factors(pack));
    response_.respond(pack, field_.data());
    kernels.spread(spots(pack), field_.data(), forces, scratch_.data(),
                   response_.factors((pack + 1) % response_.packs()));
  }
}

void CoarseFlow::solve(std::span<const Triple> residual, double tolerance, std::span<Triple> result) {
  const CoarseKernels& kernels = coarse_kernels();
  std::fill(arrays_.begin(), arrays_.end(), 0.0F);
  float* const source = arrays_.data();
  double energy = 0;
  for (Index pack = 0; pack < response_.packs(); ++pack) {
    response_.read(pack, residual, 1, field_.data());
    other_field_ = field_;
    response_.respond(pack, field_.data());
    energy += kernels.dot(response_.field_size(), field_.data(), other_field_.data());
    kernels.spread(spots(pack), field_.data(), source, scratch_.data(),
                   response_.factors((pack + 1) % response_.packs()));
  }
  std::copy_n(source, vectors_.size, vectors_.residual_forces);

  const double share = iterate(ranks_.sum(energy), tolerance);
  for (Index pack = 0; pack < response_.packs(); ++pack) {
    kernels.gather(spots(pack), vectors_.solution, field_.data(), scratch_.data(), field_.data());
    response_.write(pack, field_.data(), 1, result);
  }
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = result[i] + share * residual[i];
}

/// `energy` is r · B⁻¹ r. Returns the solution's c.
double CoarseFlow::iterate(double energy, double tolerance) {
  constexpr int most_iterations = 100;
  const CoarseKernels& kernels = coarse_kernels();
  // Each field's c.
  double solution = 0, direction = 0, residual = 1;
  // A product of two fields with the same c, under B⁻¹.
  const auto product = [&](double c, Pair parts) {
    ranks_.reduce(parts, MPI_SUM);
    return c * (c * energy + parts[0]) + parts[1];
  };
  double left = energy, work = 0;
  for (int iteration = 0; iteration < most_iterations && left > tolerance * tolerance * energy; ++iteration) {
    iterations_ += 1;
    mesh_.convolve(*traffic_, vectors_.residual_forces, *traffic_, vectors_.flow);
    const double last_work = std::exchange(work, product(residual, kernels.measure_residual(vectors_)));
    const double kept = iteration > 0 ? work / last_work : 0;
    direction = residual + kept * direction;
    kernels.renew_direction(vectors_, static_cast<float>(kept), static_cast<float>(direction));
    add_drag(vectors_.product, vectors_.product_forces);
    const double step = work / product(direction, kernels.measure_product(vectors_));
    if (!(step > 0 && std::isfinite(step))) return iteration > 0 ? solution : 1;
    kernels.take_step(vectors_, static_cast<float>(step));
    solution += step * direction;
    residual -= step * direction;
    left -= step * work;
  }
  return solution;
}

}  // namespace metachron
