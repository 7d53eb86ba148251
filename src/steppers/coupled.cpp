#include "steppers/coupled.hpp"

#include <fmt/core.h>

#include <limits>

#include "carpet/profile.hpp"
#include "support/error.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

CoupledStepper::CoupledStepper(const Problem& problem, const Carpet& carpet)
    : SemiAnalyticStepper(problem, carpet),
      flow_(carpet, problem.carpet, problem.rod, problem.fluid),
      // What the iteration leaves must not pass for an error of the step.
      tolerance_(0.3 * (problem.time.step ? problem.fluid.tolerance
                                          : std::min(problem.fluid.tolerance, problem.time.tolerance))),
      exchange_(carpet, ExchangeLayout::rows(chain_.segments()), kernel_.width) {
  // In a carpet's own flow, rods forget their errors more slowly than alone.
  rule_.error_per_time /=
      1 + static_cast<double>(carpet.total_rods()) * std::pow(problem.rod.length, 2) /
              carpet_mobility(problem.carpet, problem.rod, problem.fluid).domain.source_area / 4;
  check(VecCreateMPI(carpet.ranks().comm(), static_cast<PetscInt>(carpet.local_rods() * history_size()),
                     PETSC_DETERMINE, history_.address()));
}

Footprint CoupledStepper::footprint(const Problem& problem) {
  const Footprint rods = SemiAnalyticStepper::footprint(problem);
  const auto field = static_cast<double>(problem.rod.segments * sizeof(Triple));
  return {rods.memory + 10 * field + RodFlow::bytes_per_rod(problem.carpet, problem.rod, problem.fluid),
          rods.record + field * static_cast<int>(histories)};
}

std::string CoupledStepper::kernel() const {
  return fmt::format("{}, {}", kernel_.name, flow_.method());
}

std::map<std::string, double> CoupledStepper::figures() const {
  return {{"iterations_per_step", solves_ > 0 ? iterations_ / solves_ : 0}};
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
  const int segments = chain_.segments();
  const double ratio = place(target);
  std::vector<Triple> flow(carpet_.local_rods() * segments), velocities(flow.size());
  const LocalArray<double> array(history_);
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const auto last = history(array, local, ambient), change = history(array, local, ambient_change);
    for (int j = 0; j < segments; ++j) flow[local * segments + j] = last[j] + ratio * change[j];
  }

  const auto [converged, iterations] =
      flow_.solve([&](auto guess, auto motion) { sweep(target, nullptr, guess, motion); }, tolerance_, flow);
  solves_ += 1;
  iterations_ += iterations;
  sweep(target, nullptr, flow, velocities);
  Outcome<double> worst = worst_outcome();
  if (!converged) worst.squared_change = std::numeric_limits<double>::infinity();
  sweep(target, &worst, flow, velocities);
  report_failure();

  failures_in_a_row_ = converged ? 0 : failures_in_a_row_ + 1;
  if (failures_in_a_row_ > (rule_.controls_error() ? 4 : 0)) {
    throw SharedError(
        ExitCode::numerics,
        fmt::format("the flow did not converge in {} iterations in the step from t = {:.9g}. Raise "
                    "fluid.tolerance, or allow more with -- -flow_ksp_max_it.",
                    iterations, progress_.earliest));
  }
  const Index steps_before = progress_.steps;
  progress_ = progress();
  if (progress_.steps == steps_before) return;

  std::vector<Triple> forces(flow.size());
  flow_.drag_forces(velocities, flow, forces);
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const auto last = history(array, local, ambient), change = history(array, local, ambient_change);
    for (int j = 0; j < segments; ++j) {
      change[j] = flow[local * segments + j] - last[j];
      last[j] = flow[local * segments + j];
      history(array, local, force)[j] = forces[local * segments + j];
    }
  }
}

/// Puts the segments at the geometry of the coming step, and returns its length over that of the last.
double CoupledStepper::place(double target) {
  const int segments = chain_.segments();
  std::vector<Triple> midpoints(carpet_.local_rods() * segments), tangents(midpoints.size());
  sweep(target, nullptr, midpoints, tangents);
  const LocalArray<const double> table(exchange_);
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const Root& root = carpet_.root(local);
    Triple node{root.x, root.y, 0};
    for (int j = 0; j < segments; ++j) {
      const Triple tangent = exchange_.column(table, local).triple(ExchangeLayout::tangent(j));
      tangents[local * segments + j] = tangent;
      midpoints[local * segments + j] = node + (chain_.length_unit / 2) * tangent;
      node = node + chain_.length_unit * tangent;
    }
  }
  flow_.place(midpoints, tangents);
  if (carpet_.local_rods() == 0) return 0;
  const Column<const double> clock = exchange_.column(table, 0);
  return clock[ExchangeLayout::last_step] > 0 ? clock[ExchangeLayout::step] / clock[ExchangeLayout::last_step]
                                              : 0;
}

void CoupledStepper::sweep(double target, const Outcome<double>* worst, std::span<const Triple> flow,
                           std::span<Triple> velocities) {
  const int segments = chain_.segments();
  const double unit = chain_.moment_unit / (chain_.length_unit * chain_.length_unit);
  const LocalArray<double> state(state_), table(exchange_);
  for (Index pack = 0; pack < state_.packs(); ++pack) {
    const auto for_each_segment = [&](auto action) {
      for (Index local = pack * kernel_.width;
           local < std::min((pack + 1) * kernel_.width, carpet_.local_rods()); ++local) {
        for (int j = 0; j < segments; ++j) action(exchange_.column(table, local), j, local * segments + j);
      }
    };
    for_each_segment([&](Column<double> column, int j, Index i) {
      for (int c = 0; c < 3; ++c) column[ExchangeLayout::ambient(j) + c] = flow[i][c];
      column[ExchangeLayout::drag(j)] = unit * chain_.links[j].drag.tangential;
      column[ExchangeLayout::drag(j) + 1] = unit * chain_.links[j].drag.normal;
    });
    kernel_.couple(chain_, rule_, target, worst, state_.pack(state, pack), {exchange_.pack(table, pack)},
                   workspace_.data());
    for_each_segment([&](Column<double> column, int j, Index i) {
      velocities[i] = column.triple(ExchangeLayout::velocity(j));
    });
  }
}

Outcome<double> CoupledStepper::worst_outcome() const {
  const LocalArray<const double> table(exchange_);
  Triple worst{};
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const Triple own = exchange_.column(table, local).triple(ExchangeLayout::squared_error);
    for (int c = 0; c < 3; ++c)
      worst[c] = std::isnan(own[c]) ? std::numeric_limits<double>::infinity() : std::max(worst[c], own[c]);
  }
  carpet_.ranks().reduce(worst, MPI_MAX);
  return {worst[0], worst[1], worst[2]};
}

void CoupledStepper::sample(Index local, RodSample& sample) const {
  SemiAnalyticStepper::sample(local, sample);
  const LocalArray<const double> array(history_);
  const auto solved = history(array, local, force);
  for (int j = 0; j < chain_.segments(); ++j) {
    sample.power += dot(solved[j] - sample.force[j], sample.velocity[j] + sample.velocity[j + 1]) / 2;
    sample.force[j] = solved[j];
  }
}

Index CoupledStepper::record_size() const {
  return SemiAnalyticStepper::record_size() + history_size();
}

void CoupledStepper::save(Index local, std::span<double> record) const {
  SemiAnalyticStepper::save(local, record.first(record.size() - history_size()));
  std::copy_n(LocalArray<const double>(history_).data() + local * history_size(), history_size(),
              record.end() - history_size());
}

void CoupledStepper::load(Index local, std::span<const double> record) {
  SemiAnalyticStepper::load(local, record.first(record.size() - history_size()));
  std::ranges::copy(record.last(history_size()),
                    LocalArray<double>(history_).data() + local * history_size());
}

Index CoupledStepper::earlier_record_size(int format_version) const {
  return SemiAnalyticStepper::earlier_record_size(format_version) + history_size();
}

void CoupledStepper::load_earlier(Index local, int format_version, std::span<const double> record) {
  SemiAnalyticStepper::load_earlier(local, format_version, record.first(record.size() - history_size()));
  std::ranges::copy(record.last(history_size()),
                    LocalArray<double>(history_).data() + local * history_size());
}

}  // namespace metachron
