#include "physics/stokes/solve/flow_operator.hpp"

#include "parallel/profile.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

FlowOperator::FlowOperator(const Carpet& carpet, const Physics& physics, const FlowPlan& plan,
                           const OwnDrag& drag, RodResponse& response, Surface* surface)
    : carpet_(carpet),
      drag_(drag),
      response_(response),
      surface_(surface),
      background_(physics),
      full_sum_(carpet.ranks(), plan.sum),
      tangents_(carpet.local_rods() * physics.rod.segments),
      forces_(tangents_.size() + (surface != nullptr ? surface->size() : 0)),
      field_(response.field_size()) {
  if (plan.rough_sum) rough_sum_.emplace(carpet.ranks(), *plan.rough_sum);

  if (surface != nullptr) {
    points_ = surface->blank_sample().positions;
    points_.insert(points_.begin(), tangents_.size(), {});
  }
  const auto add_rod = [&](const SlenderBody& body) {
    for (std::size_t j = 0; j < body.local.size(); ++j) {
      local_excess_.push_back({body.local[j].along - 1 / drag_.solving[j].tangential,
                               body.local[j].across - 1 / drag_.solving[j].normal});
    }
  };
  const VariationRange range = physics.carpet.variations();
  if (!range.any(&Variation::length) && !range.any(&Variation::radius)) {
    add_rod(plan.body);
    return;
  }
  for (Index local = 0; local < carpet.local_rods(); ++local)
    add_rod(SlenderBody(physics.rod.varied(carpet.root(local).variation), physics.fluid.viscosity,
                        plan.sum.radius));
}

void FlowOperator::place(std::span<const Triple> midpoints, double time) {
  std::span<const Triple> points = midpoints;
  if (surface_ != nullptr) {
    surface_->place(midpoints);
    std::ranges::copy(midpoints, points_.begin());
    points = points_;
  }
  full_sum_.place(points);
  if (rough_sum_) rough_sum_->place(points);
  if (background_.is_still()) return;
  carpet_.ranks().together([&] {
    background_flow_.resize(points.size());
    for (Index i = 0; i < std::ssize(points); ++i) {
      const Triple root =
          i < std::ssize(midpoints) ? carpet_.root(i / response_.segments()).position() : points[i];
      background_flow_[i] = background_.at(points[i], {root[0], root[1]}, time);
    }
  });
}

void FlowOperator::drag_forces(std::span<const Triple> velocities, std::span<const Triple> ambient,
                               std::span<Triple> forces) const {
  for (std::size_t i = 0; i < forces.size();) {
    for (const Drag& drag : drag_.solving) {
      forces[i] = scale_parts(velocities[i] - background_at(i) - ambient[i], tangents_[i], drag.tangential,
                              drag.normal);
      ++i;
    }
  }
}

void FlowOperator::restate(std::span<const Drag> from, std::span<const Drag> to,
                           std::span<const Triple> velocities, std::span<Triple> ambient) const {
  std::vector<Pair> ratios;
  for (std::size_t j = 0; j < to.size(); ++j) {
    const Drag& before = from[j % from.size()];
    ratios.push_back({1 - before.tangential / to[j].tangential, 1 - before.normal / to[j].normal});
  }
  for (std::size_t i = 0; i < tangents_.size();) {
    for (const auto& [along, across] : ratios) {
      ambient[i] = ambient[i] +
                   scale_parts(velocities[i] - background_at(i) - ambient[i], tangents_[i], along, across);
      ++i;
    }
  }
}

/// result = factor · flow + (D − Z⁻¹) f, for the forces that are about to be summed.
void FlowOperator::add_local_part(double factor, std::span<const Triple> flow,
                                  std::span<Triple> result) const {
  for (std::size_t i = 0; i < tangents_.size();) {
    for (const auto& [along, across] : local_excess_) {
      result[i] = factor * flow[i] + scale_parts(forces_[i], tangents_[i], along, across);
      ++i;
    }
  }
}

/// Finds the forces B⁻¹ δ that the rods take from a correction δ, less what a restraint holds back.
void FlowOperator::respond(std::span<const Triple> correction, Restraint* restraint) {
  for (Index pack = 0; pack < response_.packs(); ++pack) {
    response_.read(pack, correction, 1, field_.data());
    response_.respond(pack, field_.data());
    response_.write(pack, field_.data(), response_.drag_unit(), forces_);
  }
  if (restraint == nullptr) return;
  motion_.resize(tangents_.size());
  for (std::size_t i = 0; i < tangents_.size();) {
    for (const Drag& drag : drag_.solving) {
      motion_[i] =
          correction[i] - scale_parts(forces_[i], tangents_[i], 1 / drag.tangential, 1 / drag.normal);
      ++i;
    }
  }
  restraint->answer(motion_);
  for (std::size_t i = 0; i < tangents_.size();) {
    for (const Drag& drag : drag_.solving) {
      forces_[i] = forces_[i] - scale_parts(motion_[i], tangents_[i], drag.tangential, drag.normal);
      ++i;
    }
  }
}

/// Once the rods' forces are known.
void FlowOperator::set_surface_forces(double sign, std::span<const Triple> unknowns) {
  if (surface_ == nullptr) return;
  for (std::size_t i = tangents_.size(); i < forces_.size(); ++i) forces_[i] = sign * unknowns[i];
  surface_->subtract_images(rod_forces(), std::span(forces_).subspan(tangents_.size()));
}

std::span<const Triple> FlowOperator::surface_forces(std::span<const Triple> velocities,
                                                     std::span<const Triple> ambient) {
  drag_forces(velocities, ambient, rod_forces());
  set_surface_forces(-1, ambient);
  return std::span(forces_).subspan(tangents_.size());
}

void FlowOperator::add_sum(Sum sum, std::optional<double> typical_force, std::span<Triple> result) {
  const Stopwatch watch{summing_seconds_};
  if (surface_ != nullptr) surface_->add_excess(forces_, result);
  mobility(sum).add_at_blobs(forces_, typical_force, result);
}

void FlowOperator::apply(Sum sum, std::span<const Triple> correction, Restraint* restraint,
                         std::span<Triple> result) {
  respond(correction, restraint);
  set_surface_forces(1, correction);
  add_local_part(1, correction, result);
  std::ranges::fill(result.subspan(tangents_.size()), Triple{});
  add_sum(sum, response_.drag_unit(), result);
}

void FlowOperator::load_restraint(std::span<const Triple> correction, double factor, Restraint& restraint) {
  respond(correction, &restraint);
  restraint.keep_answer(factor);
}

FlowOperator::Norms FlowOperator::find_residual(Sum sum, std::span<const Triple> ambient,
                                                std::span<const Triple> velocities,
                                                std::span<Triple> residual) {
  surface_forces(velocities, ambient);
  // A rod at rest in a flow has no velocity to measure the error by, but it has a force.
  Pair squares{};
  for (std::size_t i = 0; i < tangents_.size();) {
    for (const Drag& drag : drag_.lone) {
      squares[1] += std::max(dot(velocities[i], velocities[i]),
                             dot(forces_[i], forces_[i]) / (drag.normal * drag.normal));
      ++i;
    }
  }
  add_local_part(-1, ambient, residual);
  for (std::size_t i = tangents_.size(); i < residual.size(); ++i) {
    residual[i] = background_at(i);
    squares[1] += dot(residual[i], residual[i]);
  }
  add_sum(sum, std::nullopt, residual);
  full_sums_ += &mobility(sum) == &full_sum_ ? 1 : 0;
  for (const Triple& value : residual) squares[0] += dot(value, value);
  carpet_.ranks().reduce(squares, MPI_SUM);
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

}  // namespace metachron
