#include "stokes/fast_sum.hpp"

#include <cmath>

namespace metachron {

FastSum::FastSum(const Ranks& ranks, MeshPlan plan, const std::optional<Pair>& period)
    : ranks_(ranks),
      plan_(std::move(plan)),
      period_(period),
      split_(plan_.sharpness, plan_.cutoff, plan_.tolerance),
      slabs_(ranks, plan_) {}

void FastSum::place(std::span<const Triple> sources) {
  patch_.emplace(ranks_, plan_, slabs_, sources);
  halo_.emplace(ranks_, sources, plan_.cutoff, period_);
  near_.emplace(split_, halo_->positions(), sources);
}

void FastSum::at_sources(std::span<const Triple> forces, std::span<Triple> velocities) {
  halo_->begin(forces);
  patch_->spread(forces, slabs_);
  slabs_.convolve();
  patch_->add_gathered(slabs_, velocities);
  near_->add(halo_->end(), velocities);
}

void FastSum::at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                         std::span<const Triple> targets, std::span<Triple> velocities) {
  // Targets may have drifted over many periods, and each would need its own copies of the sources.
  std::vector<Triple> wrapped(targets.begin(), targets.end());
  for (Triple& target : wrapped) {
    for (int c = 0; c < 2 && period_; ++c) target[c] -= (*period_)[c] * std::floor(target[c] / (*period_)[c]);
  }
  Patch(ranks_, plan_, slabs_, sources).spread(forces, slabs_);
  slabs_.convolve();
  for (std::size_t i = 0; i < wrapped.size(); ++i) add_from_own_rows(wrapped[i], velocities[i]);

  Halo halo(sources, rectangle_around(wrapped), plan_.cutoff, period_);
  halo.begin(forces);
  NearSum(split_, halo.positions(), wrapped).add(halo.end(), velocities);
}

void FastSum::add_from_own_rows(const Triple& target, Triple& velocity) {
  const int order = plan_.order, levels = plan_.size() / 3;
  std::array<double, 2 * most_levels> weights{};
  std::array<double, 3 * most_levels> sum{};
  const auto [column, row] = stencil_weights(plan_, target, weights.data());
  for (int j = 0; j < order; ++j) {
    if (slabs_.owner(row + j) != ranks_.rank()) continue;
    for (int i = 0; i < order; ++i) {
      stokes_kernels().add_scaled(3 * levels, weights[i] * weights[order + j],
                                  slabs_.node(row + j, column + i), sum.data());
    }
  }
  for (int c = 0; c < 3; ++c) {
    for (int level = 0; level < levels; ++level)
      velocity[c] += sum[c * levels + level] * weights[2 * order + level];
  }
}

}  // namespace metachron
