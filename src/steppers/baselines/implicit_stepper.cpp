#include "steppers/baselines/implicit_stepper.hpp"

#include <algorithm>

#include "rod/pack_rod.hpp"
#include "steppers/baselines/lockstep.hpp"
#include "support/error.hpp"

namespace metachron::baseline {
namespace {

constexpr int most_stalls = 200;

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) {
    if (std::isnan(value)) return value;
    largest = std::max(largest, std::abs(value));
  }
  return largest;
}

}  // namespace

ImplicitStepper::ImplicitStepper(std::shared_ptr<Dae> dae, const TimeSettings& settings, const Carpet& carpet)
    : SampledStepper(carpet),
      dae_(std::move(dae)),
      carpet_(carpet),
      size_(dae_->shape().size()),
      pace_(settings.step ? Dae::Pace{*settings.step, 0}
                          : dae_->pace(settings.tolerance, carpet.highest_frequency())),
      integrator_(*dae_, carpet, pace_.error_per_step) {
  if (!integrator_.controls_error() && integrator_.requested_step() > 0) {
    pace_.longest_step = integrator_.requested_step();
  } else if (!integrator_.controls_error() && !settings.step) {
    throw SharedError(ExitCode::bad_input,
                      "with these PETSc options nothing chooses the steps. Set time.step, or give -ts_dt.");
  }
  for (Vector& earlier : history_) {
    check(VecDuplicate(integrator_.state(), earlier.address()));
    check(VecCopy(integrator_.state(), earlier));
  }
  check(VecDuplicate(integrator_.state(), start_.address()));
  check(VecCopy(integrator_.state(), start_));
}

// The matrix and its factors, and about two dozen vectors.
Footprint ImplicitStepper::footprint(const Dae& dae, const TimeSettings& /*settings*/) {
  const Dae::Shape shape = dae.shape();
  const double size = shape.size();
  return {size * (2.3 * shape.width() + 26) * sizeof(double),
          (static_cast<double>(shape.saved) * shape.blocks * (depth + 1) + int{entries}) * sizeof(double),
          size * shape.width(), size};
}

std::string ImplicitStepper::kernel() const {
  return dae_->name() + ", PETSc " + integrator_.method();
}

ImplicitStepper::Clock ImplicitStepper::shared_clock() const {
  Clock clock = carpet_.local_rods() > 0 ? clock_ : Clock{};
  carpet_.ranks().reduce(clock, MPI_MAX);
  return clock;
}

Progress ImplicitStepper::progress() const {
  const Clock clock = shared_clock();
  return {clock[time], clock[time], static_cast<Index>(clock[steps]),
          clock[steps] * static_cast<double>(carpet_.total_rods())};
}

Progress ImplicitStepper::advance(double target) {
  if (carpet_.ranks().max(loaded_) > 0) resume();
  const Dae::Shape shape = dae_->shape();
  const double rod_cost = 10.0 * shape.size() * shape.width();
  const Index budget = steps_per_call(carpet_, rod_cost + 2e4 / static_cast<double>(carpet_.total_rods()));
  for (Index n = 0; n < budget && clock_[time] < target; ++n) step_toward(target);
  return progress();
}

void ImplicitStepper::forget_history() {
  std::fill_n(clock_.begin(), depth, clock_[time]);
  clock_[next_step] = 0;
  loaded_ = true;
}

void ImplicitStepper::resume() {
  clock_ = shared_clock();
  loaded_ = false;
  Vector present;
  check(VecDuplicate(integrator_.state(), present.address()));
  check(VecCopy(integrator_.state(), present));
  const std::array<Vec, depth + 1> states{history_[0], history_[1], present};
  // A state that is no older than the next has been forgotten, or lies before the start.
  std::size_t known = 1;
  while (known <= depth && clock_[time - known] < clock_[time - known + 1]) ++known;
  integrator_.resume(std::span(states).last(known), std::span(clock_).first(depth + 1).last(known),
                     static_cast<Index>(clock_[steps]));
}

void ImplicitStepper::follow_motion() {
  const double last_step = clock_[time] - clock_[time - 1];
  // Nothing is known before the first step, which is short instead.
  if (last_step == 0) return integrator_.allow_share(1);
  const double motion = std::max(integrator_.distance_from(start_),
                                 integrator_.distance_from(history_[1]) * pace_.foresight / last_step);
  integrator_.allow_share(std::clamp(motion / StepRule::full_motion, pace_.least_share, 1.0));
}

void ImplicitStepper::step_toward(double target) {
  const bool controlled = integrator_.controls_error();
  const double start = clock_[time], remaining = target - start, shortest = 1e-12 * target;
  double allowed = std::min(clock_[next_step], pace_.longest_step);
  if (allowed == 0) allowed = integrator_.requested_step();
  if (allowed == 0) allowed = std::min(remaining, pace_.longest_step) * (controlled ? 1e-3 : 1);
  if (controlled && pace_.least_share < 1) {
    follow_motion();
    if (clock_[next_step] == 0 && integrator_.requested_step() == 0)
      allowed = std::min(allowed, std::max(1e-3 * pace_.foresight, 1e3 * shortest));
  }
  // Equal steps to the target, so that the last is no sliver.
  const auto even = [&](double step) {
    return remaining / std::max(std::ceil(remaining / step - 1e-6), 1.0);
  };
  double length = even(allowed);
  for (int round = 0; controlled && pace_.varies_in_time && round < most_rounds_of_foresight; ++round) {
    double end = start + length;
    for (Index local = 0; local < carpet_.local_rods(); ++local)
      end = std::min(end, dae_->next_look({local, carpet_.root(local), start}, start + length));
    end = carpet_.ranks().min(end);
    if (end == start + length) break;
    length = even(std::min(end - start, 0.999 * length));
  }

  std::swap(history_[0], history_[1]);
  check(VecCopy(integrator_.state(), history_[1]));
  const Integrator::Step step = integrator_.step(start, length, shortest);

  const double taken = step.end - start;
  const bool stalled = taken < (controlled ? 2 * shortest : 1e-4 * std::min(remaining, pace_.longest_step));
  clock_[stalls] = stalled ? clock_[stalls] + 1 : 0;
  if (!step.succeeded || clock_[stalls] > most_stalls) {
    carpet_.ranks().together([&] {
      if (const std::string fault = dae_->formula_fault(start); !fault.empty())
        throw Error(ExitCode::numerics, fault);
    });
    const LocalArray<const double> f(integrator_.last_residual());
    blame(
        carpet_,
        [&](Index local) {
          return largest_magnitude({&f[local * size_], size_}) + 1e-300;
        },
        start,
        "the implicit solver finds no step that is short enough. Check the loads and their units, and any "
        "PETSc options, or raise rod.segments.");
  }
  const LocalArray<const double> x(integrator_.state());
  blame(
      carpet_,
      [&](Index local) {
        return dae_->is_sound({&x[local * size_], size_}) ? 0 : 1;
      },
      start,
      "it folds back on itself, or its state is not finite. Check the loads and their units, shorten "
      "time.step, or raise rod.segments.");

  const LocalArray<const double> before(history_[1]);
  for (Index local = 0; local < carpet_.local_rods(); ++local)
    note_step(local, taken, {&before[local * size_], size_}, {&x[local * size_], size_});

  std::shift_left(clock_.begin(), clock_.begin() + depth + 1, 1);
  clock_[time] = target - step.end < 1e-3 * taken ? target : step.end;
  // BDF2 is stable while a step is less than 1 + √2 times the last.
  clock_[next_step] = controlled ? step.proposal : 2 * taken;
  ++clock_[steps];
  add_to_totals(clock_[time] - start);
}

void ImplicitStepper::sample(Index local, RodSample& sample) const {
  const LocalArray<const double> x(integrator_.state());
  dae_->sample({local, carpet_.root(local), clock_[time]}, {&x[local * size_], size_}, sample);
}

Index ImplicitStepper::record_size() const {
  const Dae::Shape shape = dae_->shape();
  return entries + (depth + 1) * shape.saved * shape.blocks;
}

void ImplicitStepper::save(Index local, std::span<double> record) const {
  const Dae::Shape shape = dae_->shape();
  auto place = std::ranges::copy(clock_, record.begin()).out;
  for (int slot = 0; slot <= depth; ++slot) {
    const LocalArray<const double> x(state(slot));
    for (int block = 0; block < shape.blocks; ++block) {
      place = std::copy_n(&x[local * size_ + block * shape.block_size], shape.saved, place);
    }
  }
}

void ImplicitStepper::load(Index local, std::span<const double> record) {
  const Dae::Shape shape = dae_->shape();
  std::copy_n(record.begin(), clock_.size(), clock_.begin());
  auto place = record.begin() + entries;
  for (int slot = 0; slot <= depth; ++slot) {
    const LocalArray<double> x(state(slot));
    for (int block = 0; block < shape.blocks; ++block, place += shape.saved) {
      std::copy_n(place, shape.saved, &x[local * size_ + block * shape.block_size]);
    }
    dae_->complete({&x[local * size_], size_});
  }
  loaded_ = true;
}

}  // namespace metachron::baseline
