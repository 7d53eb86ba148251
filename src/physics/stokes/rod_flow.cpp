#include "physics/stokes/rod_flow.hpp"

#include "parallel/profile.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// Adds its own lifetime to a count of seconds.
struct Stopwatch {
  double& seconds;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

  ~Stopwatch() { seconds += seconds_since(start); }
};

}  // namespace

RodFlow::RodFlow(const Carpet& carpet, const Physics& physics, double tolerance)
    : carpet_(carpet),
      ranks_(carpet.ranks()),
      tolerance_(tolerance),
      plan_(physics.carpet, physics.rod, physics.fluid,
            Crowding::measured(carpet, physics.carpet, physics.typical_rod().length), tolerance),
      drag_(physics.typical_rod(), physics.fluid, plan_),
      background_(physics),
      mobility_(ranks_, plan_.sum),
      response_(carpet.local_rods(), drag_.solving, physics.beat.freedom()),
      krylov_(ranks_, carpet.local_rods() * physics.rod.segments, plan_.krylov_restart(), "flow_"),
      tangents_(carpet.local_rods() * physics.rod.segments),
      forces_(tangents_.size()),
      residual_(tangents_.size()),
      field_(response_.field_size()) {
  if (plan_.rough_sum) rough_mobility_.emplace(ranks_, *plan_.rough_sum);
  if (plan_.coarse_mesh)
    coarse_.emplace(ranks_, *plan_.coarse_mesh, plan_.sum.domain.source_height, physics.fluid.viscosity,
                    physics.fluid.layers, response_);

  const auto add_rod = [&](const SlenderBody& body) {
    for (std::size_t j = 0; j < body.local.size(); ++j) {
      local_excess_.push_back({body.local[j].along - 1 / drag_.solving[j].tangential,
                               body.local[j].across - 1 / drag_.solving[j].normal});
    }
  };
  const VariationRange range = physics.carpet.variations();
  if (!range.any(&Variation::length) && !range.any(&Variation::radius)) {
    add_rod(plan_.body);
    return;
  }
  for (Index local = 0; local < carpet.local_rods(); ++local)
    add_rod(SlenderBody(physics.rod.varied(carpet.root(local).variation), physics.fluid.viscosity,
                        plan_.sum.radius));
}

double RodFlow::bytes_per_rod(const Physics& physics, double tolerance) {
  const FlowPlan plan(physics.carpet, physics.rod, physics.fluid,
                      Crowding::estimated(physics.carpet, physics.typical_rod().length), tolerance);
  // Flexible GMRES keeps two vectors for each direction.
  const int fields = 2 * plan.krylov_restart() + 9;
  return plan.bytes() / static_cast<double>(physics.carpet.rods()) +
         RodFactors::bytes_per_rod(physics.rod.segments, physics.beat.freedom()) +
         static_cast<double>(fields * sizeof(Triple)) * physics.rod.segments;
}

std::string RodFlow::method() const {
  return mobility_.method() + (coarse_ ? ", two levels" : "");
}

RodFlow::Effort RodFlow::effort() const {
  Effort effort = effort_;
  if (coarse_) effort.coarse_iterations = coarse_->iterations();
  return effort;
}

void RodFlow::place(std::span<const Triple> midpoints, double time) {
  const Stopwatch watch{effort_.placing_seconds};
  mobility_.place(midpoints);
  if (rough_mobility_) rough_mobility_->place(midpoints);
  if (coarse_) coarse_->place(midpoints);
  if (background_.is_still()) return;
  ranks_.together([&] {
    background_flow_.resize(midpoints.size());
    for (Index i = 0; i < std::ssize(midpoints); ++i) {
      const Root& root = carpet_.root(i / response_.segments());
      background_flow_[i] = background_.at(midpoints[i], {root.x, root.y}, time);
    }
  });
}

void RodFlow::drag_forces(std::span<const Triple> velocities, std::span<const Triple> ambient,
                          std::span<Triple> forces) const {
  for (std::size_t i = 0; i < forces.size();) {
    for (const Drag& drag : drag_.solving) {
      forces[i] = scale_parts(velocities[i] - background_at(i) - ambient[i], tangents_[i], drag.tangential,
                              drag.normal);
      ++i;
    }
  }
}

void RodFlow::restate(std::span<const Drag> from, std::span<const Drag> to,
                      std::span<const Triple> velocities, std::span<Triple> ambient) const {
  std::vector<Pair> ratios;
  for (std::size_t j = 0; j < to.size(); ++j) {
    const Drag& before = from[j % from.size()];
    ratios.push_back({1 - before.tangential / to[j].tangential, 1 - before.normal / to[j].normal});
  }
  for (std::size_t i = 0; i < ambient.size();) {
    for (const auto& [along, across] : ratios) {
      ambient[i] = ambient[i] +
                   scale_parts(velocities[i] - background_at(i) - ambient[i], tangents_[i], along, across);
      ++i;
    }
  }
}

/// result = factor · flow + (D − Z⁻¹) forces, with D the local term.
void RodFlow::start_ambient(double factor, std::span<const Triple> flow, std::span<Triple> result) const {
  for (std::size_t i = 0; i < result.size();) {
    for (const auto& [along, across] : local_excess_) {
      result[i] = factor * flow[i] + scale_parts(forces_[i], tangents_[i], along, across);
      ++i;
    }
  }
}

/// Leaves the forces B⁻¹ δ that the rods take from a correction δ of the ambient flow.
void RodFlow::respond(std::span<const Triple> correction, Restraint* restraint, std::span<Triple> scratch) {
  for (Index pack = 0; pack < response_.packs(); ++pack) {
    response_.read(pack, correction, 1, field_.data());
    response_.respond(pack, field_.data());
    response_.write(pack, field_.data(), response_.drag_unit(), forces_);
  }
  if (restraint == nullptr) return;
  for (std::size_t i = 0; i < forces_.size();) {
    for (const Drag& drag : drag_.solving) {
      scratch[i] =
          correction[i] - scale_parts(forces_[i], tangents_[i], 1 / drag.tangential, 1 / drag.normal);
      ++i;
    }
  }
  restraint->answer(scratch);
  for (std::size_t i = 0; i < forces_.size();) {
    for (const Drag& drag : drag_.solving) {
      forces_[i] = forces_[i] - scale_parts(scratch[i], tangents_[i], drag.tangential, drag.normal);
      ++i;
    }
  }
}

/// A correction δ lowers the residual by δ + (N − Z⁻¹) B⁻¹ δ.
void RodFlow::multiply(std::span<const Triple> correction, Restraint* restraint, std::span<Triple> result) {
  respond(correction, restraint, result);
  start_ambient(1, correction, result);
  const Stopwatch watch{effort_.summing_seconds};
  // The Krylov method's vectors have about unit length.
  (rough_mobility_ ? *rough_mobility_ : mobility_).add_at_blobs(forces_, response_.drag_unit(), result);
}

void RodFlow::precondition(std::span<const Triple> residual, std::span<Triple> result) {
  const Stopwatch watch{effort_.preconditioning_seconds};
  // A closer solve of the coarse model would hardly save an iteration, since the model is no closer.
  constexpr double coarse_tolerance = 0.27;
  if (!drag_.filter_along.empty()) {
    const std::span<Triple> filtered = coarse_ ? forces_ : result;
    for (Index pack = 0; pack < response_.packs(); ++pack) {
      response_.read(pack, residual, 1, field_.data());
      response_.filter(pack, drag_.filter_along.data(), drag_.filter_across.data(), field_.data());
      response_.write(pack, field_.data(), 1, filtered);
    }
    residual = filtered;
  }
  if (coarse_) coarse_->solve(residual, coarse_tolerance, result);
}

/// Returns the norms of the residual and of the motion.
Pair RodFlow::find_residual(Mobility& mobility, std::span<const Triple> ambient,
                            std::span<const Triple> velocities) {
  drag_forces(velocities, ambient, forces_);
  // A rod at rest in a flow has no velocity to measure the error by, but it has a force.
  Pair squares{};
  for (std::size_t i = 0; i < forces_.size();) {
    for (const Drag& drag : drag_.lone) {
      squares[1] += std::max(dot(velocities[i], velocities[i]),
                             dot(forces_[i], forces_[i]) / (drag.normal * drag.normal));
      ++i;
    }
  }
  start_ambient(-1, ambient, residual_);
  {
    const Stopwatch watch{effort_.summing_seconds};
    mobility.add_at_blobs(forces_, std::nullopt, residual_);
    effort_.full_sums += &mobility == &mobility_ ? 1 : 0;
  }
  for (const Triple& value : residual_) squares[0] += dot(value, value);
  ranks_.reduce(squares, MPI_SUM);
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

/// Lowers the residual, whose norm is `error`, to this share.
Krylov::Result RodFlow::correct(double error, double share, Restraint* restraint, std::span<Triple> ambient) {
  for (Triple& value : residual_) value = (1 / error) * value;
  const Krylov::Result result =
      krylov_.solve([&](auto in, auto out) { multiply(in, restraint, out); },
                    [&](auto in, auto out) { precondition(in, out); }, share, residual_);
  effort_.iterations += result.iterations;
  if (!result.converged) return result;
  for (std::size_t i = 0; i < ambient.size(); ++i) ambient[i] = ambient[i] + error * residual_[i];
  if (restraint != nullptr) {
    respond(residual_, restraint, residual_);
    restraint->keep_answer(error);
  }
  return result;
}

/// Iterative refinement: each round finds the true residual, and corrects it as far as the rough sum and
/// single precision can be trusted.
Krylov::Result RodFlow::solve(const std::function<void()>& move, std::span<Triple> ambient,
                              std::span<const Triple> velocities, Restraint* restraint) {
  constexpr int most_rounds = 20;
  // A rough sum errs in a correction by a tenth of its tolerance, or a little more.
  const double trusted = plan_.rough_sum ? 0.15 * plan_.rough_sum->tolerance : 1e-4;
  int iterations = 0;
  for (int round = 0; round < most_rounds; ++round) {
    if (round > 0) move();
    const auto [error, scale] = find_residual(mobility_, ambient, velocities);
    const double goal = tolerance_ * (scale > 0 ? scale : error);
    if (!std::isfinite(error + goal)) break;
    if (error <= goal) return {true, iterations};

    const Krylov::Result result = correct(error, std::max(goal / error, trusted), restraint, ambient);
    iterations += result.iterations;
    if (!result.converged) break;
    if (goal / error >= trusted && (!coarse_ || krylov_.is_flexible())) return {true, iterations};
  }
  return {false, iterations};
}

Krylov::Result RodFlow::solve_roughly(std::span<Triple> ambient, std::span<const Triple> velocities,
                                      Restraint* restraint) {
  constexpr double rough_error = 0.04, least_share = 1e-3;
  const auto [error, scale] =
      find_residual(rough_mobility_ ? *rough_mobility_ : mobility_, ambient, velocities);
  if (!std::isfinite(error + scale)) return {false, 0};
  if (error <= rough_error * scale) return {true, 0};
  return correct(error, std::max(rough_error * scale / error, least_share), restraint, ambient);
}

}  // namespace metachron
