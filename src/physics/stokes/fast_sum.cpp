#include "physics/stokes/fast_sum.hpp"

#include <cmath>

#include "parallel/strips.hpp"
#include "physics/stokes/smooth_mobility.hpp"
#include "physics/stokes/tubes.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// Calls `add(points, velocities)` for the chosen points, and adds what it gives to their velocities.
void add_at(std::span<const Index> chosen, std::span<const Triple> points, std::span<Triple> velocities,
            const std::function<void(std::span<const Triple>, std::span<Triple>)>& add) {
  using namespace triples;
  std::vector<Triple> some(chosen.size()), flow(chosen.size());
  for (std::size_t i = 0; i < chosen.size(); ++i) some[i] = points[chosen[i]];
  add(some, flow);
  for (std::size_t i = 0; i < chosen.size(); ++i) velocities[chosen[i]] = velocities[chosen[i]] + flow[i];
}

}  // namespace

template <class Number>
FastSum<Number>::FastSum(const Ranks& ranks, const MeshPlan& plan, const Domain& domain)
    : ranks_(ranks),
      cutoff_(plan.cutoff),
      ceiling_(domain.layers.ceiling),
      period_(domain.period),
      splines_(plan.mesh),
      mesh_(ranks, plan.mesh, SmoothMobility(plan, domain)),
      near_(Splitting(plan.sharpness, plan.cutoff, plan.tolerance), plan.keeps_pairs) {
  using Targets = typename TopImages<Number>::Targets;
  if (2 * (ceiling_ - domain.lower_top()) < cutoff_) images_.emplace_back(plan, domain, Targets::below);
  if (domain.reaches_mucus()) images_.emplace_back(plan, domain, Targets::in_mucus);
}

template <class Number>
void FastSum<Number>::place(std::span<const Triple> sources) {
  const Patch patch(ranks_, mesh_.shape(), rectangle_around(sources));
  mesh_.cover(patch.whole());
  sources_.place(ranks_, mesh_, patch, sources);
  halo_.emplace(ranks_, sources, cutoff_, period_);
  near_.place(sources, halo_->positions(), true, period_);
  for (auto& images : images_) images.place(sources, halo_->positions(), true, period_);
}

template <class Number>
void FastSum<Number>::add_at_sources(std::span<const Triple> forces, const SumScales& scales,
                                     std::span<Triple> velocities) {
  halo_->begin(forces);
  sources_.spread(splines_, forces, scales.force);
  mesh_.convolve(*sources_.traffic, sources_.values.data(), *sources_.traffic, sources_.values.data());
  sources_.add_gathered(splines_, scales.velocity, velocities);
  const std::vector<Triple>& others = halo_->end();
  near_.add(forces, others, scales, velocities);
  for (auto& images : images_) images.add(forces, others, scales, velocities);
}

template <class Number>
void FastSum<Number>::add_at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                                     const SumScales& scales, std::span<const Triple> targets,
                                     std::span<Triple> velocities) {
  // Targets may have drifted over many periods, and each would need its own copies of the sources.
  std::vector<Triple> wrapped(targets.begin(), targets.end());
  for (Triple& target : wrapped) {
    for (int c = 0; c < 2 && period_; ++c) target[c] -= (*period_)[c] * std::floor(target[c] / (*period_)[c]);
  }
  const Strips strips(ranks_, std::move(wrapped));
  std::vector<Triple> flow(strips.points().size());
  add_smooth_part(sources, forces, scales, strips.points(), flow);
  add_sharp_part(sources, forces, scales, strips.points(), flow);
  strips.add_back(flow, velocities);
}

template <class Number>
void FastSum<Number>::add_smooth_part(std::span<const Triple> sources, std::span<const Triple> forces,
                                      const SumScales& scales, std::span<const Triple> targets,
                                      std::span<Triple> velocities) {
  const Patch of_sources(ranks_, mesh_.shape(), rectangle_around(sources));
  const Patch of_targets(ranks_, mesh_.shape(), rectangle_around(targets));
  Rectangle whole = of_sources.whole();
  whole.include(of_targets.whole());
  mesh_.cover(whole);
  sources_.place(ranks_, mesh_, of_sources, sources);
  sources_.spread(splines_, forces, scales.force);
  Stencils stencils;
  stencils.place(ranks_, mesh_, of_targets, targets);
  mesh_.convolve(*sources_.traffic, sources_.values.data(), *stencils.traffic, stencils.values.data());
  stencils.add_gathered(splines_, scales.velocity, velocities);
}

template <class Number>
void FastSum<Number>::add_sharp_part(std::span<const Triple> sources, std::span<const Triple> forces,
                                     const SumScales& scales, std::span<const Triple> targets,
                                     std::span<Triple> velocities) {
  Halo halo(ranks_, sources, rectangle_around(targets), cutoff_, period_);
  halo.begin(forces);
  const std::vector<Triple>& others = halo.end();
  std::vector<Index> order = Tubes(targets, cutoff_ / 2).order();
  const auto add_from = [&](auto& sum) {
    add_at(order, targets, velocities, [&](auto points, auto flow) {
      sum.place(points, halo.positions(), false);
      sum.add({}, others, scales, flow);
    });
  };
  for (auto& images : images_) add_from(images);
  std::erase_if(order, [&](Index i) { return targets[i][2] > ceiling_; });
  add_from(near_);
}

template <class Number>
void FastSum<Number>::Stencils::place(const Ranks& ranks, const Mesh<Number>& mesh, const Patch& patch,
                                      std::span<const Triple> points) {
  traffic.emplace(ranks, patch, mesh.slabs(), mesh.shape().channels());
  row_size = patch.row_size();
  resize_scratch(values, patch.size());
  spots.resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) spots[i] = patch.spot<Number>(points[i]);
}

template <class Number>
void FastSum<Number>::Stencils::spread(const SplineTables<Number>& splines, std::span<const Triple> forces,
                                       double factor) {
  std::fill(values.begin(), values.end(), Number{0});
  mesh_kernels<Number>().spread(splines.stencil(row_size), spots, forces.data(), factor, values.data());
}

template <class Number>
void FastSum<Number>::Stencils::add_gathered(const SplineTables<Number>& splines, double factor,
                                             std::span<Triple> velocities) const {
  mesh_kernels<Number>().add_gathered(splines.stencil(row_size), spots, values.data(), factor,
                                      velocities.data());
}

template class FastSum<float>;
template class FastSum<double>;

}  // namespace metachron
