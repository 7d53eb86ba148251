#include "physics/stokes/sum/fast_sum.hpp"

#include <cmath>

#include "parallel/regrouping.hpp"
#include "physics/stokes/sum/smooth_mobility.hpp"
#include "physics/stokes/sum/tubes.hpp"
#include "support/periodic.hpp"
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
FastSum<Number>::FastSum(const Ranks& ranks, const SumPlan& plan, const Domain& domain)
    : ranks_(ranks),
      cutoff_(plan.cutoff),
      ceiling_(domain.boundary.layers.ceiling),
      period_(domain.period),
      splines_(plan.mesh.grids.front()),
      mesh_(ranks, plan.mesh, SmoothMobility(plan, domain)),
      near_(Splitting(plan.sharpness, plan.cutoff, plan.tolerance), plan.keeps_pairs,
            domain.boundary.has_wall) {
  using Targets = typename TopImages<Number>::Targets;
  if (2 * (ceiling_ - domain.lower_top()) < cutoff_) images_.emplace_back(plan, domain, Targets::below);
  if (domain.reaches_mucus()) images_.emplace_back(plan, domain, Targets::in_mucus);
}

template <class Number>
void FastSum<Number>::place(std::span<const Triple> sources) {
  const Patch patch(mesh_.finest(), sources);
  mesh_.place(patch);
  sources_.place(patch, sources);
  resize_scratch(patch_forces_, patch.size());
  resize_scratch(patch_velocities_, mesh_.works_in_place() ? 0 : patch.size());
  halo_ = PointHalo::of(ranks_, sources, patch.box().widened(cutoff_), period_, Halo::Own::none);
  resize_scratch(ghost_forces_, halo_->positions.size());
  near_.place(sources, halo_->positions, true, period_);
  for (auto& images : images_) images.place(sources, halo_->positions, true, period_);
}

template <class Number>
void FastSum<Number>::add_at_sources(std::span<const Triple> forces, const SumScales& scales,
                                     std::span<Triple> velocities) {
  halo_->ghosts.begin_share(forces.data(), ghost_forces_.data());
  Number* const flow = (mesh_.works_in_place() ? patch_forces_ : patch_velocities_).data();
  sources_.spread(splines_, forces, scales.force, patch_forces_.data());
  halo_->ghosts.wait();
  mesh_.convolve(patch_forces_.data(), flow, [&] {
    near_.add(forces, ghost_forces_, scales, velocities);
    for (auto& images : images_) images.add(forces, ghost_forces_, scales, velocities);
  });
  sources_.add_gathered(splines_, flow, scales.velocity, velocities);
}

template <class Number>
void FastSum<Number>::add_at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                                     const SumScales& scales, std::span<const Triple> targets,
                                     std::span<Triple> velocities) {
  // Targets may have drifted over many periods, and each would need its own copies of the sources.
  std::vector<Triple> wrapped(targets.begin(), targets.end());
  for (Triple& target : wrapped) target = in_first_cell(target, period_);
  const Regrouping blocks(ranks_, std::move(wrapped));
  std::vector<Triple> flow(blocks.points().size());
  add_smooth_part(sources, forces, scales, blocks.points(), flow);
  add_sharp_part(sources, forces, scales, blocks.points(), flow);
  flow = blocks.send_home(std::move(flow));
  for (std::size_t i = 0; i < flow.size(); ++i) velocities[i] = triples::operator+(velocities[i], flow[i]);
}

template <class Number>
void FastSum<Number>::add_smooth_part(std::span<const Triple> sources, std::span<const Triple> forces,
                                      const SumScales& scales, std::span<const Triple> targets,
                                      std::span<Triple> velocities) {
  const Patch of_sources(mesh_.finest(), sources), of_targets(mesh_.finest(), targets);
  mesh_.place(of_sources, of_targets);
  sources_.place(of_sources, sources);
  resize_scratch(patch_forces_, of_sources.size());
  sources_.spread(splines_, forces, scales.force, patch_forces_.data());
  AlignedVector<Number> flow(of_targets.size());
  mesh_.convolve(patch_forces_.data(), flow.data());
  Stencils stencils;
  stencils.place(of_targets, targets);
  stencils.add_gathered(splines_, flow.data(), scales.velocity, velocities);
}

template <class Number>
void FastSum<Number>::add_sharp_part(std::span<const Triple> sources, std::span<const Triple> forces,
                                     const SumScales& scales, std::span<const Triple> targets,
                                     std::span<Triple> velocities) {
  // An image in a boundary is no nearer than its source.
  PointHalo halo =
      PointHalo::of(ranks_, sources, box_around(targets).widened(cutoff_), period_, Halo::Own::all);
  std::vector<Triple> others(halo.positions.size());
  halo.ghosts.share(forces.data(), others.data());
  const Box in_reach = box_around(halo.positions).widened(cutoff_);
  std::vector<Index> near;
  std::vector<Triple> near_targets;
  for (Index i = 0; i < std::ssize(targets); ++i) {
    if (!in_reach.meets({targets[i], targets[i]})) continue;
    near.push_back(i);
    near_targets.push_back(targets[i]);
  }
  std::vector<Index> order = Tubes(near_targets, cutoff_ / 2).order();
  for (Index& i : order) i = near[i];
  const auto add_from = [&](auto& sum) {
    add_at(order, targets, velocities, [&](auto points, auto flow) {
      sum.place(points, halo.positions, false);
      sum.add({}, others, scales, flow);
    });
  };
  for (auto& images : images_) add_from(images);
  std::erase_if(order, [&](Index i) { return targets[i][2] > ceiling_; });
  add_from(near_);
}

template <class Number>
void FastSum<Number>::Stencils::place(const Patch& patch, std::span<const Triple> points) {
  row_size = patch.row_size();
  size = patch.size();
  spots.resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) spots[i] = patch.spot<Number>(points[i]);
}

template <class Number>
void FastSum<Number>::Stencils::spread(const SplineTables<Number>& splines, std::span<const Triple> forces,
                                       double factor, Number* values) const {
  std::fill_n(values, size, Number{0});
  mesh_kernels<Number>().spread(splines.stencil(row_size), spots, forces.data(), factor, values);
}

template <class Number>
void FastSum<Number>::Stencils::add_gathered(const SplineTables<Number>& splines, const Number* values,
                                             double factor, std::span<Triple> velocities) const {
  mesh_kernels<Number>().add_gathered(splines.stencil(row_size), spots, values, factor, velocities.data());
}

template class FastSum<float>;
template class FastSum<double>;

}  // namespace metachron
