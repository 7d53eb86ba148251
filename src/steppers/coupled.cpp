#include "steppers/coupled.hpp"

#include <fmt/core.h>

#include <limits>

#include "parallel/profile.hpp"
#include "support/error.hpp"
#include "support/triples.hpp"

namespace metachron {

namespace {

using namespace triples;

/// What the iteration leaves must not pass for an error of the step.
double flow_tolerance(const Problem& problem) {
  return 0.3 * (problem.time.step ? problem.fluid.tolerance
                                  : std::min(problem.fluid.tolerance, problem.time.tolerance));
}

}  // namespace

CoupledStepper::CoupledStepper(const Problem& problem, const Carpet& carpet)
    : SemiAnalyticStepper(problem, carpet),
      flow_(carpet, problem, flow_tolerance(problem)),
      history_(carpet.ranks(), carpet.local_rods(), chain_.segments()),
      exchange_(ExchangeLayout::rows(chain_.segments()) * kernel_.width),
      factors_(FactorLayout::rows(chain_.segments()) * kernel_.width) {
  for (auto* field : {&ambient_, &velocities_, &forces_})
    field->resize(carpet.local_rods() * chain_.segments());
  if (rule_.corrections > 0) rates_.resize(ambient_.size());
  // In a carpet's own flow, rods forget their errors more slowly than alone.
  rule_.error_per_time /=
      1 + static_cast<double>(carpet.total_rods()) * std::pow(problem.rod.length, 2) /
              carpet_mobility(problem.carpet, problem.rod, problem.fluid).domain.source_area / 4;
}

Footprint CoupledStepper::footprint(const Problem& problem) {
  const Footprint rods = SemiAnalyticStepper::footprint(problem);
  const auto field = static_cast<double>(problem.rod.segments * sizeof(Triple));
  const auto history = static_cast<double>(FlowHistory::record_size(problem.rod.segments) * sizeof(double));
  return {rods.memory + 3 * field + history + RodFlow::bytes_per_rod(problem, flow_tolerance(problem)),
          rods.record + field + history};
}

std::string CoupledStepper::kernel() const {
  return fmt::format("{}, {}", kernel_.name, flow_.method());
}

std::map<std::string, double> CoupledStepper::figures() const {
  const RodFlow::Effort effort = flow_.effort();
  const double steps = std::max(attempts_, 1.0);
  return {{"iterations_per_step", effort.iterations / steps},
          {"full_sums_per_step", effort.full_sums / steps},
          {"coarse_iterations_per_step", effort.coarse_iterations / steps},
          {"failed_flow_solves", failed_solves_}};
}

Progress CoupledStepper::advance(double target) {
  sampler_.forget();
  const auto start = std::chrono::steady_clock::now();
  progress_ = progress();
  while (progress_.earliest < target) {
    attempt(target);
    if (carpet_.ranks().max(seconds_since(start)) > 0.2) break;
  }
  return progress_;
}

void CoupledStepper::attempt(double target) {
  attempts_ += 1;
  const double step = coming_step(target);
  const OwnDrag& drag = flow_.drag();
  history_.extrapolate(step, ambient_);
  Krylov::Result solve = solve_flow(target, false);
  int corrections = 0;
  for (; corrections < rule_.corrections && solve.converged; ++corrections) {
    sweep(target, {.corrects = corrections > 0, .keeps_rates = true});
    flow_.restate(drag.solving, drag.guessing, velocities_, ambient_);
    solve = solve_flow(target, true);
  }

  // A guess that needed no correction has been swept already.
  if (solve.iterations > 0) sweep(target, {.corrects = corrections > 0});
  Triple largest{outcome_.squared_error, outcome_.squared_change, outcome_.sharpest_joint};
  carpet_.ranks().reduce(largest, MPI_MAX);
  const Outcome<double> worst{
      largest[0], solve.converged ? largest[1] : std::numeric_limits<double>::infinity(), largest[2]};
  sweep(target, {.corrects = corrections > 0, .worst = &worst});
  report_failure();

  failures_in_a_row_ = solve.converged ? 0 : failures_in_a_row_ + 1;
  failed_solves_ += solve.converged ? 0 : 1;
  if (failures_in_a_row_ > (rule_.controls_error() ? 4 : 0)) {
    throw SharedError(
        ExitCode::numerics,
        fmt::format("the flow did not converge in {} iterations in the step from t = {:.9g}. Raise "
                    "fluid.tolerance, or allow more with -- -flow_ksp_max_it.",
                    solve.iterations, progress_.earliest));
  }
  const Index steps_before = progress_.steps;
  progress_ = progress();
  if (progress_.steps == steps_before) return;
  flow_.drag_forces(velocities_, ambient_, forces_);
  flow_.restate(drag.solving, drag.guessing, velocities_, ambient_);
  history_.record(step, ambient_);
}

/// All rods share one clock, so the first pack knows the step.
double CoupledStepper::coming_step(double target) {
  if (carpet_.local_rods() == 0) return 0;
  const LocalArray<double> state(state_);
  fill_exchange(0, std::min<Index>(kernel_.width, carpet_.local_rods()), {});
  kernel_.couple(chain_, rule_, target, nullptr, state_.pack(state, 0), {exchange_.data()},
                 workspace_.data());
  const Column<const double> clock{exchange_.data(), kernel_.width};
  if (clock[ExchangeLayout::last_step] == 0) history_.forget();
  return clock[ExchangeLayout::step];
}

/// Starts from a guess of the ambient flow for the guessing drag.
Krylov::Result CoupledStepper::solve_flow(double target, bool corrects) {
  const OwnDrag& drag = flow_.drag();
  const bool restates = flow_.has_two_levels();
  sweep(target, {.guesses = true, .places = true, .factors = !restates, .corrects = corrects});
  // No mesh can hold points that are not finite.
  if (!std::isfinite(carpet_.ranks().max(outcome_.squared_change))) return {false, 0};
  flow_.place();
  if (restates) {
    flow_.restate(drag.guessing, drag.solving, velocities_, ambient_);
    sweep(target, {.factors = true, .corrects = corrects});
  }
  return flow_.solve([&] { sweep(target, {.corrects = corrects}); }, ambient_, velocities_);
}

void CoupledStepper::sweep(double target, const Pass& pass) {
  const std::vector<Drag>& drag = pass.guesses ? flow_.drag().guessing : flow_.drag().solving;
  for (int j = 0; j < chain_.segments(); ++j) {
    double* rows = exchange_.data() + ExchangeLayout::drag(j) * kernel_.width;
    std::fill_n(rows, kernel_.width, drag[j].tangential);
    std::fill_n(rows + kernel_.width, kernel_.width, drag[j].normal);
  }
  const LocalArray<double> state(state_);
  const Coupling coupling{exchange_.data(), pass.factors ? factors_.data() : nullptr, pass.corrects};
  outcome_ = {0, 0, 0};
  for (Index pack = 0; pack < state_.packs(); ++pack) {
    const Index first = pack * kernel_.width, last = std::min(first + kernel_.width, carpet_.local_rods());
    fill_exchange(first, last, pass);
    kernel_.couple(chain_, rule_, target, pass.worst, state_.pack(state, pack), coupling, workspace_.data());
    if (pass.worst == nullptr) empty_exchange(first, last, pass);
    if (pass.factors) flow_.response().keep(first, factors_.data(), kernel_.width);
  }
}

/// Spare lanes keep what an earlier pack left, which is sound.
void CoupledStepper::fill_exchange(Index first, Index last, const Pass& pass) {
  const int segments = chain_.segments();
  for (Index local = first; local < last; ++local) {
    const Column<double> column{exchange_.data() + (local - first), kernel_.width};
    for (Index j = 0, i = local * segments; j < segments; ++j, ++i) {
      for (int c = 0; c < 3; ++c) column[ExchangeLayout::ambient(j) + c] = ambient_[i][c];
      for (int c = 0; c < 3 && pass.corrects; ++c) column[ExchangeLayout::rate(j) + c] = rates_[i][c];
    }
  }
}

void CoupledStepper::empty_exchange(Index first, Index last, const Pass& pass) {
  const int segments = chain_.segments();
  for (Index local = first; local < last; ++local) {
    const Column<const double> column{exchange_.data() + (local - first), kernel_.width};
    const auto include = [&](double& largest, Index row) {
      largest =
          std::isnan(column[row]) ? std::numeric_limits<double>::infinity() : std::max(largest, column[row]);
    };
    include(outcome_.squared_error, ExchangeLayout::squared_error);
    include(outcome_.squared_change, ExchangeLayout::squared_change);
    include(outcome_.sharpest_joint, ExchangeLayout::sharpest_joint);
    Triple node{carpet_.root(local).x, carpet_.root(local).y, 0};
    for (Index j = 0, i = local * segments; j < segments; ++j, ++i) {
      velocities_[i] = column.triple(ExchangeLayout::velocity(j));
      if (pass.keeps_rates) rates_[i] = column.triple(ExchangeLayout::rate(j));
      if (!pass.places) continue;
      const Triple tangent = flow_.tangents()[i] = column.triple(ExchangeLayout::tangent(j));
      flow_.midpoints()[i] = node + (chain_.length_unit / 2) * tangent;
      node = node + chain_.length_unit * tangent;
    }
  }
}

/// The force is given as solved: in a dense carpet it is a small difference of large velocities.
void CoupledStepper::sample(Index local, RodSample& sample) const {
  SemiAnalyticStepper::sample(local, sample);
  const Triple* solved = &forces_[local * chain_.segments()];
  for (int j = 0; j < chain_.segments(); ++j) {
    sample.power += dot(solved[j] - sample.force[j], sample.velocity[j] + sample.velocity[j + 1]) / 2;
    sample.force[j] = solved[j];
  }
}

/// The rod's own record is followed by its forces, and by the history of its ambient flow.
Index CoupledStepper::record_size() const {
  return SemiAnalyticStepper::record_size() + 3 * chain_.segments() +
         FlowHistory::record_size(chain_.segments());
}

void CoupledStepper::save(Index local, std::span<double> record) const {
  const Index own = SemiAnalyticStepper::record_size(), field = 3 * chain_.segments();
  SemiAnalyticStepper::save(local, record.first(own));
  std::ranges::copy(flattened(std::span(forces_)).subspan(local * field, field), &record[own]);
  history_.save(local, record.subspan(own + field));
}

void CoupledStepper::load(Index local, std::span<const double> record) {
  const Index own = SemiAnalyticStepper::record_size(), field = 3 * chain_.segments();
  SemiAnalyticStepper::load(local, record.first(own));
  std::ranges::copy(record.subspan(own, field), &flattened(std::span(forces_))[local * field]);
  history_.load(local, record.subspan(own + field));
}

/// Formats 1 and 2 hold the ambient flow, its last change, and the force.
Index CoupledStepper::earlier_record_size(int format_version) const {
  return SemiAnalyticStepper::earlier_record_size(format_version) + Index{9} * chain_.segments();
}

void CoupledStepper::load_earlier(Index local, int format_version, std::span<const double> record) {
  const Index own = SemiAnalyticStepper::earlier_record_size(format_version), field = 3 * chain_.segments();
  SemiAnalyticStepper::load_earlier(local, format_version, record.first(own));
  std::ranges::copy(record.last(field), &flattened(std::span(forces_))[local * field]);
  history_.start(local, record.subspan(own, field));
}

}  // namespace metachron
