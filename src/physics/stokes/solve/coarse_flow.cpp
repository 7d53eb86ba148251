#include "physics/stokes/solve/coarse_flow.hpp"

#include <cmath>

#include "physics/stokes/solve/point_modes.hpp"

namespace metachron {

CoarseFlow::CoarseFlow(const Ranks& ranks, const MeshShape& shape, const Mobility::Settings& sum,
                       RodResponse& response)
    : ranks_(ranks),
      length_(sum.domain.source_height),
      response_(response),
      mesh_(ranks, shape,
            [shape, viscosity = sum.viscosity * length_ / response.drag_unit(),
             boundary = sum.domain.boundary.in_units_of(length_)](int grid, const Node& size) {
              return point_modes(shape, grid, size, viscosity, boundary);
            }),
      corners_(response.packs() * response.segments() * response.width()),
      fractions_(3 * corners_.size()),
      field_(response.field_size()),
      other_field_(response.field_size()),
      scratch_(3 * response.field_size()) {}

void CoarseFlow::place(std::span<const Triple> midpoints) {
  const double scale = 1 / length_;
  const Patch patch(mesh_.finest(), midpoints, scale);
  mesh_.place(patch);
  row_size_ = patch.row_size();
  const Index size = patch.size();
  resize_scratch(arrays_, 9 * size);
  const auto array = [&](int i) { return &arrays_[i * size]; };
  vectors_ = {size, array(0), array(1), array(2), array(3), array(4), array(5), array(6), array(7), array(8)};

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
  return {response_.segments(), mesh_.finest().width(), row_size_, &corners_[first], &fractions_[3 * first]};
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

  const double share = iterate(energy, tolerance);
  for (Index pack = 0; pack < response_.packs(); ++pack) {
    kernels.gather(spots(pack), vectors_.solution, field_.data(), scratch_.data(), field_.data());
    response_.read(pack, residual, share, other_field_.data());
    mesh_kernels<float>().add(response_.field_size(), other_field_.data(), field_.data());
    response_.write(pack, field_.data(), 1, result);
  }
}

/// `own_energy` is this rank's part of r · B⁻¹ r. Returns the solution's c. The ranks meet for one sum in
/// each iteration, since the direction's norm follows from a recurrence (Chronopoulos and Gear 1989).
double CoarseFlow::iterate(double own_energy, double tolerance) {
  constexpr int most_iterations = 100;
  const CoarseKernels& kernels = coarse_kernels();
  // Each field's c.
  double solution = 0, direction = 0, residual = 1;
  double removed = 0, last_work = 0, squared_product = 0;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    iterations_ += 1;
    mesh_.convolve(vectors_.residual_forces, vectors_.image);
    kernels.start_image(vectors_, static_cast<float>(residual));
    add_drag(vectors_.image, vectors_.image_forces);
    const Triple parts = kernels.measure_image(vectors_, static_cast<float>(residual));
    std::array sums{own_energy, parts[0], parts[1], parts[2]};
    ranks_.reduce(sums, MPI_SUM);
    const double energy = sums[0], work = residual * residual * energy + sums[1];

    const double kept = iteration > 0 ? work / last_work : 0;
    squared_product = residual * residual * energy + sums[2] +
                      kept * (2 * (residual * direction * energy + sums[3]) + kept * squared_product);
    direction = residual + kept * direction;
    const double step = work / squared_product;
    if (!(step > 0 && std::isfinite(step))) return iteration > 0 ? solution : 1;
    kernels.take_step(vectors_, static_cast<float>(kept), static_cast<float>(step));
    solution += step * direction;
    residual -= step * direction;
    removed += step * work;
    last_work = work;
    // While iterations gain much, one more costs less than it saves the outer solve.
    constexpr double least_share = 0.47, share_per_iteration = 0.056;
    const double aim = tolerance * std::min(least_share + share_per_iteration * (iteration + 1), 1.0);
    if (removed >= (1 - aim * aim) * energy) break;
  }
  return solution;
}

}  // namespace metachron
