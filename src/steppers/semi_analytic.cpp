#include "steppers/semi_analytic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "rod/flaw.hpp"
#include "rod/pack_base.hpp"
#include "rod/pack_rod.hpp"
#include "rod/scales.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

/// What the records of formats 1 and 2 lack.
constexpr int motion_rows = PackLayout::header_rows - PackLayout::first_lean;

/// About a fifth of a second of work, but enough steps to pay for bringing a pack into cache.
Index attempts_per_call(const Carpet& carpet, int segments) {
  const Index rods = std::max<Index>(carpet.total_rods() / carpet.ranks().size(), 16);
  return std::max<Index>(10'000'000 / (rods * segments), 16);
}

/// A solved flow errs by its tolerance, and so does the bend that a shear gives a rod at rest. Error control
/// must not take that for an error of the step, however small the motion is. The flow of a free body is not
/// known beforehand, so rods that only it may bend are held to no more than a full motion.
void allow_for_flow_error(const Problem& problem, const Chain& chain, StepRule& rule) {
  if (problem.fluid.model != FluidModel::stokes || !rule.controls_error()) return;
  const double error = std::min(problem.fluid.tolerance, problem.time.tolerance) * Scales(chain).shear;
  rule.least_motion = std::clamp(error * chain.segments() / rule.error_per_step, rule.least_motion, 1.0);
  if (problem.bodies.any_free() && problem.beat.type == BeatType::none) rule.least_motion = 1;
}

/// Motors pump in brief slips, whose timing errs further the more loads or other rods disturb them. The
/// shares of the usual error are calibrated to keep the mean flow within 2% at the default tolerance.
void allow_for_motors(const Chain& chain, bool is_coupled, StepRule& rule) {
  constexpr double alone = 0.6, coupled = 0.3, driven = 0.1;
  if (chain.motors) rule.error_per_step *= chain.varies_in_time() ? driven : is_coupled ? coupled : alone;
}

std::string explain(Failure failure, bool controls_error) {
  const char* cure = controls_error
                         ? "Check the loads and their units, or raise rod.segments."
                         : "Check the loads and their units, or shorten time.step or leave it out.";
  const char* cause = failure == Failure::not_finite ? "its state is not finite"
                      : failure == Failure::folded   ? "it folds back on itself at a joint"
                                                     : "no step is short enough to meet time.tolerance";
  return fmt::format("{}. {}", cause, cure);
}

}  // namespace

/// Nodes of a cluster may differ, so an instruction set may be missing on only some ranks.
Kernel kernel_of(const Problem& problem, const Ranks& ranks) {
  Kernel kernel{};
  ranks.together([&] { kernel = select_kernel(problem.rod.model, problem.time.simd); });
  return kernel;
}

StepRule step_rule_of(const TimeSettings& time, const Chain& chain, double frequency) {
  return time.step ? StepRule::fixed(chain, *time.step, frequency)
                   : StepRule::controlled(chain, time.tolerance, frequency);
}

SemiAnalyticStepper::SemiAnalyticStepper(const Problem& problem, const Carpet& carpet)
    : SemiAnalyticStepper(problem, carpet, chain_of(problem), kernel_of(problem, carpet.ranks()),
                          Clocks::own) {}

SemiAnalyticStepper::SemiAnalyticStepper(const Problem& problem, const Carpet& carpet, Chain chain,
                                         const Kernel& kernel, Clocks clocks)
    : carpet_(carpet),
      chain_(std::move(chain)),
      rule_(step_rule_of(problem.time, chain_, carpet.highest_frequency())),
      kernel_(kernel),
      state_(carpet, PackLayout(chain_).rows(), kernel_.width),
      workspace_(kernel_.workspace_size(chain_)),
      attempts_per_call_(attempts_per_call(carpet, chain_.segments())),
      order_(carpet, kernel_.width, chain_.segments(),
             rule_.controls_error() && problem.beat.type != BeatType::none && clocks == Clocks::own),
      sampler_(chain_, kernel_, state_, order_.window()),
      motors_(problem, carpet, [this](Index local) {
        const LocalArray<const double> array(state_);
        return motor_state_of(chain_, column_of(array, local));
      }) {
  carpet.ranks().together([&] { start_rods(problem); });
  if (chain_.own.any) adopt_own_rules(clocks);
  if (chain_.own.any && rule_.curved_guess) {
    const Chain floppiest = own_chain(problem, chain_.loads, problem.carpet.variations().floppiest());
    rule_.curved_guess = step_rule_of(problem.time, floppiest, carpet.highest_frequency()).curved_guess;
  }
  allow_for_flow_error(problem, chain_, rule_);
  allow_for_motors(chain_, clocks == Clocks::shared, rule_);
}

void SemiAnalyticStepper::start_rods(const Problem& problem) {
  const LocalArray<double> array(state_);
  const Index rods = carpet_.local_rods();
  for (Index local = 0; local < rods; ++local) {
    const Root& root = carpet_.root(local);
    if (!chain_.own.any) {
      start_rod(chain_, root, column_of(array, local));
      continue;
    }
    const Chain own = own_chain(problem, chain_.loads, root.variation);
    start_rod(own, root, column_of(array, local));
    set_own_parts(chain_, own, root.variation.amplitude, step_rule_of(problem.time, own, root.frequency),
                  column_of(array, local));
  }
  for (Index local = 0; chain_.base_moves() && local < rods; ++local)
    start_base(chain_, column_of(array, local));
  // A spare lane computes on a sound rod, and never keeps the pack waiting.
  for (Index lane = rods; lane < state_.lanes(); ++lane) {
    for (Index row = 0; row < PackLayout(chain_).rows(); ++row)
      state_.column(array, lane)[row] = column_of(array, 0)[row];
  }
  if (problem.rod.starts_from_preferred()) {
    for (Index pack = 0; pack < state_.packs(); ++pack)
      kernel_.relax(chain_, state_.pack(array, pack), workspace_.data());
  }
  for (Index local = 0; has_starting_bend(problem.rod) && local < rods; ++local) {
    const RodSettings rod = problem.rod.varied(carpet_.root(local).variation);
    bend_rod(chain_, starting_bend(rod, problem.beat.seed, carpet_.numbers()[local]),
             column_of(array, local));
  }
  for (Index lane = 0; chain_.motors && lane < state_.lanes(); ++lane) {
    const Root& root = carpet_.root(lane < rods ? lane : 0);
    start_motors(chain_, root,
                 starting_state(*chain_.motors, problem.beat.cycle, chain_.segments(), root.phase),
                 lane < rods ? column_of(array, lane) : state_.column(array, lane));
  }
  for (Index lane = rods; lane < state_.lanes(); ++lane)
    state_.column(array, lane)[PackLayout::time] = std::numeric_limits<double>::max();
}

/// Rods on one clock all follow the strictest.
void SemiAnalyticStepper::adopt_own_rules(Clocks clocks) {
  const LocalArray<const double> array(state_);
  const Index first_row = PackLayout(chain_).own_rule();
  const auto sign = [](int row) { return row < lesser_rule_fields ? -1 : 1; };
  RuleRows strictest;
  strictest.fill(-never);
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    for (int row = 0; row < own_rule_rows; ++row)
      strictest[row] = std::max(strictest[row], sign(row) * column_of(array, local)[first_row + row]);
  }
  carpet_.ranks().reduce(strictest, MPI_MAX);
  for (int row = 0; row < own_rule_rows; ++row) strictest[row] *= sign(row);
  rule_ = with_rows(rule_, strictest);
  rule_.own_row = clocks == Clocks::own ? first_row : 0;
}

Footprint SemiAnalyticStepper::footprint(const Problem& problem) {
  const PackLayout layout(chain_for_layout(problem));
  return {static_cast<double>(layout.rows() * sizeof(double)),
          static_cast<double>(
              (layout.state_rows() - PackLayout::first_state_row + layout.rows() - layout.totals()) *
              sizeof(double)),
          static_cast<double>(layout.rows())};
}

Progress SemiAnalyticStepper::advance(double target) {
  sampler_.forget();
  {
    const LocalArray<double> array(state_);
    for (Index pack = 0; pack < state_.packs(); ++pack) {
      kernel_.advance(chain_, rule_, target, attempts_per_call_, state_.pack(array, pack), workspace_.data());
    }
  }
  report_failure();
  return progress();
}

Progress SemiAnalyticStepper::progress() const {
  const LocalArray<const double> array(state_);
  std::array<double, 3> largest{-never, 0, 0};
  double rod_steps = 0;
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const Column<const double> column = column_of(array, local);
    largest = {std::max(largest[0], -column[PackLayout::time]),
               std::max(largest[1], column[PackLayout::time]),
               std::max(largest[2], column[PackLayout::steps])};
    rod_steps += column[PackLayout::steps];
  }
  carpet_.ranks().reduce(largest, MPI_MAX);
  return {-largest[0], largest[1], static_cast<Index>(largest[2]), carpet_.ranks().sum(rod_steps)};
}

void SemiAnalyticStepper::forget_history() {
  set_row(PackLayout::last_step, 0);
  set_row(PackLayout::next_step, 0);
}

void SemiAnalyticStepper::set_row(Index row, double value) {
  const LocalArray<double> array(state_);
  for (Index local = 0; local < carpet_.local_rods(); ++local) column_of(array, local)[row] = value;
}

std::vector<Triple> SemiAnalyticStepper::rotations(Index local) const {
  const LocalArray<const double> array(state_);
  const PackLayout layout(chain_);
  std::vector<Triple> joints(chain_.segments());
  for (Index j = 0; j < chain_.segments(); ++j)
    joints[j] = column_of(array, local).spin(layout.rotation(j), layout.spin_rows());
  return joints;
}

void SemiAnalyticStepper::set_shapes(const Shapes& shapes) {
  sampler_.forget();
  const PackLayout layout(chain_);
  const LocalArray<double> array(state_);
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const std::vector<Triple> joints = shapes(local);
    for (Index j = 0; j < chain_.segments(); ++j)
      column_of(array, local).set_spin(layout.rotation(j), layout.spin_rows(), joints[j]);
  }
}

void SemiAnalyticStepper::report_failure() const {
  const LocalArray<const double> array(state_);
  double time = never;
  Index culprit = 0;
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const Column<const double> column = column_of(array, local);
    if (column[PackLayout::failure] != 0 && column[PackLayout::time] < time) {
      time = column[PackLayout::time];
      culprit = local;
    }
  }
  const Ranks& ranks = carpet_.ranks();
  const double first_time = ranks.min(time);
  if (first_time == never) return;

  const double number = time == first_time ? static_cast<double>(carpet_.numbers()[culprit]) : never;
  const double first_number = ranks.min(number);
  ranks.together([&] {
    if (number != first_number) return;
    const auto failure = static_cast<Failure>(column_of(array, culprit)[PackLayout::failure]);
    const std::string fault = pending_formula_fault(chain_, column_of(array, culprit));
    throw Error(ExitCode::numerics,
                fmt::format("rod {} failed in the step from t = {:.9g}: {}", carpet_.numbers()[culprit], time,
                            fault.empty() ? explain(failure, rule_.controls_error()) : fault));
  });
}

void SemiAnalyticStepper::report_formula_fault() const {
  const LocalArray<const double> array(state_);
  carpet_.ranks().together([&] {
    for (Index local = 0; local < carpet_.local_rods(); ++local) {
      const std::string fault = pending_formula_fault(chain_, column_of(array, local));
      if (!fault.empty()) throw Error(ExitCode::numerics, fault);
    }
  });
}

void SemiAnalyticStepper::sample(Index local, RodSample& sample) const {
  sampler_.sample(order_.lane_of(local), carpet_.root(local), sample);
}

void SemiAnalyticStepper::read_totals(const std::function<void(const TotalsView&)>& read) const {
  const LocalArray<const double> array(state_);
  const Index first = PackLayout(chain_).totals();
  for (Index local = 0; chain_.totals.entries > 0 && local < carpet_.local_rods(); ++local)
    read({chain_.totals, column_of(array, local).from(first)});
}

LastBeats SemiAnalyticStepper::last_beats(Index local) const {
  const LocalArray<const double> array(state_);
  return chain_.totals.path_entries > 0 ? last_beats_of(chain_, column_of(array, local)) : LastBeats{};
}

Index SemiAnalyticStepper::record_size() const {
  return PackLayout(chain_).own_rows() - PackLayout::first_state_row;
}

void SemiAnalyticStepper::save(Index local, std::span<double> record) const {
  const LocalArray<const double> array(state_);
  const Column<const double> column = column_of(array, local);
  for (int i = 0; i < std::ssize(record); ++i) record[i] = column[PackLayout::first_state_row + i];
}

void SemiAnalyticStepper::load(Index local, std::span<const double> record) {
  sampler_.forget();
  const LocalArray<double> array(state_);
  const Column<double> column = column_of(array, local);
  for (int i = 0; i < std::ssize(record); ++i) column[PackLayout::first_state_row + i] = record[i];
}

std::vector<TermState> SemiAnalyticStepper::term_states() const {
  const PackLayout layout(chain_);
  std::vector<TermState> states =
      states_of_totals(chain_.totals, [this, first = layout.totals()](Index local, const auto& use) {
        const LocalArray<double> array(state_);
        use(column_of(array, local).from(first));
      });
  const auto add = [&](const std::string& name, Index first, Index rows) {
    const auto save_rod = [this, first](Index local, std::span<double> row) {
      const LocalArray<const double> array(state_);
      for (Index i = 0; i < std::ssize(row); ++i) row[i] = column_of(array, local)[first + i];
    };
    const auto load_rod = [this, first](Index local, std::span<const double> row) {
      const LocalArray<double> array(state_);
      for (Index i = 0; i < std::ssize(row); ++i) column_of(array, local)[first + i] = row[i];
    };
    states.push_back({name, rows, save_rod, load_rod});
  };
  for (const LoadSet::Entry& entry : chain_.loads.entries) {
    if (entry.state_size > 0)
      add(entry.name, layout.load_state(entry, 0), Index{2} * entry.state_size * chain_.segments());
  }
  if (chain_.motors) add("motors", layout.stroke_clock(), layout.state_rows() - layout.stroke_clock());
  if (chain_.has_inertia()) add("inertia_on_base", layout.inertia(), 6);
  if (!chain_.base_moves()) return states;
  add("base", layout.base(), BaseLayout::rows);
  // The kernel's own rounding of the root is kept too, so that a restart shows the same rods.
  add("root", PackLayout::root, 3);
  add("clamp", PackLayout::clamp, 4);
  return states;
}

Index SemiAnalyticStepper::earlier_record_size(int format_version) const {
  return record_size() - (format_version < 3 ? motion_rows : 0);
}

void SemiAnalyticStepper::load_earlier(Index local, int format_version, std::span<const double> record) {
  if (format_version >= 3) return load(local, record);
  std::vector<double> longer(record.begin(), record.end());
  longer.insert(longer.begin() + (PackLayout::first_lean - PackLayout::first_state_row), motion_rows, 0.0);
  load(local, longer);
  const LocalArray<double> array(state_);
  if (format_version == 1) convert_cayley_vectors(chain_, column_of(array, local));
}

}  // namespace metachron
