#include "steppers/baselines/euler_stepper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "steppers/baselines/lockstep.hpp"
#include "support/error.hpp"

namespace metachron::baseline {
namespace {

/// Steps go in batches at fixed places of a leg, so that not even rounding depends on where the calls fall.
constexpr Index batch = 16;
/// Hours of work for a single rod.
constexpr double most_chosen_steps = 1e10;

double step_for(const Recurrence& scheme, const TimeSettings& settings, double frequency) {
  if (settings.step) return *settings.step;
  const double step = scheme.choose_step(settings.tolerance, frequency);
  if (settings.end <= most_chosen_steps * step) return step;
  throw Error(ExitCode::bad_input,
              fmt::format("forward Euler needs steps of {:.3g} here, so {:.3g} of them to reach time.end. {}",
                          step, settings.end / step, scheme.cure()));
}

}  // namespace

EulerStepper::EulerStepper(std::shared_ptr<Recurrence> scheme, const TimeSettings& settings,
                           const Carpet& carpet)
    : SampledStepper(carpet),
      scheme_(std::move(scheme)),
      carpet_(carpet),
      size_(scheme_->size()),
      step_is_given_(settings.step) {
  const Ranks& ranks = carpet.ranks();
  ranks.together([&] {
    longest_step_ = step_for(*scheme_, settings, carpet.highest_frequency());
    if (carpet.total_rods() * size_ <= most_petsc_entries) return;
    throw Error(ExitCode::bad_input,
                "the carpet's state has more numbers than this PETSc can index. Use fewer rods, or a PETSc "
                "configured --with-64-bit-indices.");
  });
  // Nodes of a cluster may round differently.
  longest_step_ = ranks.min(longest_step_);
  check(VecCreateMPI(ranks.comm(), static_cast<PetscInt>(carpet.local_rods() * size_), PETSC_DETERMINE,
                     state_.address()));
  const LocalArray<double> x(state_);
  for (Index local = 0; local < carpet.local_rods(); ++local) {
    const std::span rod(&x[local * size_], size_);
    scheme_->start(carpet.root(local), rod);
    scheme_->add_flaw(carpet.numbers()[local], rod);
  }
}

Footprint EulerStepper::footprint(const Recurrence& scheme, const TimeSettings& settings) {
  // So that checking a deck refuses what running it would.
  step_for(scheme, settings, 0);
  const double bytes = sizeof(double);
  return {scheme.size() * bytes, (scheme.size() + entries) * bytes, 0, static_cast<double>(scheme.size())};
}

std::string EulerStepper::kernel() const {
  return fmt::format("{}, forward Euler with steps of at most {:.3g}", scheme_->name(), longest_step_);
}

EulerStepper::Clock EulerStepper::shared_clock() const {
  Clock clock = carpet_.local_rods() > 0 ? clock_ : Clock{};
  carpet_.ranks().reduce(clock, MPI_MAX);
  return clock;
}

Progress EulerStepper::progress() const {
  const Clock clock = shared_clock();
  return {clock[time], clock[time], static_cast<Index>(clock[steps]),
          clock[steps] * static_cast<double>(carpet_.total_rods())};
}

/// Keeps the leg under way, unless a restart has changed the target or the step.
void EulerStepper::plan_leg(double target) {
  const auto pieces_from = [&](double start) {
    return std::max(std::ceil((target - start) / longest_step_ - 1e-6), 1.0);
  };
  if (clock_[goal] == target && clock_[pieces] == pieces_from(clock_[origin])) return;
  clock_[origin] = clock_[time];
  clock_[goal] = target;
  clock_[pieces] = pieces_from(clock_[time]);
  clock_[done] = 0;
}

Progress EulerStepper::advance(double target) {
  clock_ = shared_clock();
  if (clock_[time] >= target) return progress();
  plan_leg(target);
  const double step = (target - clock_[origin]) / clock_[pieces];
  const auto first = static_cast<Index>(clock_[done]);
  const Index budget = (steps_per_call(carpet_, scheme_->nanoseconds()) / batch + 1) * batch;
  // The rods are sampled at the multiples of this many steps, and at the leg's end.
  const double steps_per_sample = std::min(std::floor(sample_spacing() / step), 1e15);
  const Index stride = steps_per_sample < batch ? std::max<Index>(static_cast<Index>(steps_per_sample), 1)
                                                : static_cast<Index>(steps_per_sample) / batch * batch;
  const Index sampled = first / stride * stride;
  const auto last = static_cast<Index>(
      std::min(clock_[pieces], static_cast<double>(std::min(first + budget, sampled + stride))));
  const auto time_after = [&](Index count) { return clock_[origin] + static_cast<double>(count) * step; };

  constexpr double never = std::numeric_limits<double>::infinity();
  double failure_time = never;
  std::optional<Index> failed;
  if (const Index rods = carpet_.local_rods(); rods > 0) {
    const LocalArray<double> x(state_);
    for (Index n = first; n < last && !failed; n += batch) {
      failed = scheme_->advance(std::span(&carpet_.root(0), rods), std::span(x.data(), rods * size_),
                                time_after(n), step, std::min(batch, last - n));
      if (failed) failure_time = time_after(n);
    }
  }
  if (const double earliest = carpet_.ranks().min(failure_time); earliest < never) {
    blame(
        carpet_, [&](Index local) { return failure_time == earliest && failed == local; }, earliest,
        fmt::format("forward Euler is unstable with steps of {:.3g}. {}", step,
                    step_is_given_ ? "Shorten time.step, or leave it out."
                                   : "Check the loads and their units, or give a shorter time.step."));
  }

  clock_[steps] += static_cast<double>(last - first);
  clock_[done] = static_cast<double>(last);
  clock_[time] = clock_[done] == clock_[pieces] ? target : time_after(last);
  if (last == sampled + stride || clock_[time] == target)
    add_to_totals(static_cast<double>(last - sampled) * step);
  return progress();
}

void EulerStepper::sample(Index local, RodSample& sample) const {
  const LocalArray<const double> x(state_);
  scheme_->sample(carpet_.root(local), clock_[time], std::span(&x[local * size_], size_), sample);
}

void EulerStepper::save(Index local, std::span<double> record) const {
  const LocalArray<const double> x(state_);
  std::copy_n(&x[local * size_], size_, std::ranges::copy(clock_, record.begin()).out);
}

void EulerStepper::load(Index local, std::span<const double> record) {
  const LocalArray<double> x(state_);
  std::copy_n(record.begin(), clock_.size(), clock_.begin());
  std::ranges::copy(record.subspan(entries), &x[local * size_]);
}

}  // namespace metachron::baseline
