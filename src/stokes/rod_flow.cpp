#include "stokes/rod_flow.hpp"

#include <Eigen/Cholesky>

#include "fluid/drag.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

RodFlow::RodFlow(const Carpet& carpet, const CarpetSettings& layout, const RodSettings& rod,
                 const FluidSettings& fluid)
    : ranks_(carpet.ranks()),
      segments_(rod.segments),
      drag_(surroundings(fluid, rod).drag),
      shear_rate_(fluid.shear_rate),
      body_(rod, fluid.viscosity),
      mobility_(carpet.ranks(), carpet_mobility(layout, rod, fluid)),
      krylov_(carpet.ranks(), carpet.local_rods() * rod.segments, "flow_"),
      flow_(carpet.local_rods() * rod.segments) {
  for (Drag& drag : drag_) {
    drag.normal *= rod.length / rod.segments;
    drag.tangential *= rod.length / rod.segments;
  }
  invert_own_mobility(rod, {body_.blob_radius, fluid.viscosity, fluid.tolerance, SumMethod::direct, {}});
}

double RodFlow::bytes_per_rod(const CarpetSettings& layout, const RodSettings& rod,
                              const FluidSettings& fluid) {
  return Mobility::bytes(carpet_mobility(layout, rod, fluid)) / static_cast<double>(layout.rods()) +
         static_cast<double>((Krylov::most_vectors + 8) * sizeof(Triple)) * rod.segments;
}

/// Short waves along a rod feel far more drag than Z, and alone would cost a dozen iterations.
void RodFlow::invert_own_mobility(const RodSettings& rod, const Mobility::Settings& settings) {
  const int n = segments_;
  std::vector<Triple> points(n), velocities(n);
  for (int j = 0; j < n; ++j) points[j] = {0, 0, (j + 0.5) * rod.length / n};
  Mobility upright(Ranks(MPI_COMM_SELF), settings);
  upright.place(points);
  Eigen::MatrixXd along(n, n), across(n, n);
  for (int j = 0; j < n; ++j) {
    std::vector<Triple> forces(n);
    forces[j] = {1, 0, 1};
    upright.at_blobs(forces, velocities);
    velocities[j] = velocities[j] + Triple{body_.local[j].across, 0, body_.local[j].along};
    for (int i = 0; i < n; ++i) {
      across(i, j) = velocities[i][0];
      along(i, j) = velocities[i][2];
    }
  }
  for (Eigen::MatrixXd* matrix : {&along, &across})
    *matrix = matrix->llt().solve(Eigen::MatrixXd::Identity(n, n));
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      inverse_along_.push_back(along(i, j) / drag_[i].tangential);
      inverse_across_.push_back(across(i, j) / drag_[i].normal);
    }
  }
}

void RodFlow::precondition(std::span<const Triple> residual, std::span<Triple> result) const {
  const int n = segments_;
  std::vector<double> along(n);
  std::vector<Triple> across(n);
  for (std::size_t base = 0; base < residual.size(); base += n) {
    for (int j = 0; j < n; ++j) {
      along[j] = dot(residual[base + j], tangents_[base + j]);
      across[j] = residual[base + j] - along[j] * tangents_[base + j];
    }
    for (int i = 0; i < n; ++i) {
      double sum_along = 0;
      Triple sum{};
      for (int j = 0; j < n; ++j) {
        sum_along += inverse_along_[i * n + j] * along[j];
        sum = sum + inverse_across_[i * n + j] * across[j];
      }
      result[base + i] = sum + sum_along * tangents_[base + i];
    }
  }
}

void RodFlow::place(std::span<const Triple> midpoints, std::span<const Triple> tangents) {
  mobility_.place(midpoints);
  tangents_.assign(tangents.begin(), tangents.end());
  heights_.resize(midpoints.size());
  for (std::size_t i = 0; i < midpoints.size(); ++i) heights_[i] = midpoints[i][2];
}

void RodFlow::drag_forces(std::span<const Triple> velocities, std::span<const Triple> ambient,
                          std::span<Triple> forces) const {
  const Triple shear{shear_rate_[0], shear_rate_[1], 0};
  for (std::size_t i = 0; i < forces.size(); ++i) {
    const Drag& drag = drag_[i % segments_];
    forces[i] = scale_parts(velocities[i] - heights_[i] * shear - ambient[i], tangents_[i], drag.tangential,
                            drag.normal);
  }
}

/// result −= factor · (M − Z⁻¹) forces
void RodFlow::subtract_ambient(std::span<const Triple> forces, double factor, std::span<Triple> result) {
  mobility_.at_blobs(forces, flow_);
  for (std::size_t i = 0; i < forces.size(); ++i) {
    const std::size_t j = i % segments_;
    const Triple local = scale_parts(forces[i], tangents_[i], body_.local[j].along - 1 / drag_[j].tangential,
                                     body_.local[j].across - 1 / drag_[j].normal);
    result[i] = result[i] - factor * (flow_[i] + local);
  }
}

Krylov::Result RodFlow::solve(const Motion& motion, double tolerance, std::span<Triple> ambient) {
  const std::size_t size = ambient.size();
  std::vector<Triple> velocities(size), start_forces(size), forces(size), trial(size);
  std::vector<Triple> residual(ambient.begin(), ambient.end());
  motion(ambient, velocities);
  drag_forces(velocities, ambient, start_forces);
  subtract_ambient(start_forces, 1, residual);

  // A rod at rest in a flow has no velocity to measure the error by, but it has a force.
  Pair squares{};
  for (std::size_t i = 0; i < size; ++i) {
    const Triple slip = (1 / drag_[i % segments_].normal) * start_forces[i];
    squares[0] += dot(residual[i], residual[i]);
    squares[1] += std::max(dot(velocities[i], velocities[i]), dot(slip, slip));
  }
  ranks_.reduce(squares, MPI_SUM);
  const double error = std::sqrt(squares[0]), scale = std::max(std::sqrt(squares[1]), error);
  if (!std::isfinite(error + scale)) return {false, 0};
  if (error <= tolerance * scale) return {true, 0};

  // The unknown is the correction over `scale`, so that it neither drowns in rounding nor swamps the guess.
  const auto apply = [&](std::span<const Triple> correction, std::span<Triple> result) {
    for (std::size_t i = 0; i < size; ++i) trial[i] = ambient[i] + scale * correction[i];
    motion(trial, velocities);
    drag_forces(velocities, trial, forces);
    for (std::size_t i = 0; i < size; ++i) forces[i] = forces[i] - start_forces[i];
    std::copy(correction.begin(), correction.end(), result.begin());
    subtract_ambient(forces, 1 / scale, result);
  };
  for (Triple& value : residual) value = (-1 / scale) * value;
  const Krylov::Result result = krylov_.solve(
      apply, [&](auto in, auto out) { precondition(in, out); }, tolerance, residual);
  for (std::size_t i = 0; i < size && result.converged; ++i) ambient[i] = ambient[i] + scale * residual[i];
  return result;
}

}  // namespace metachron
