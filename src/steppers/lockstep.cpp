#include "steppers/lockstep.hpp"

#include "parallel/profile.hpp"
#include "rod/pack_base.hpp"
#include "rod/pack_rod.hpp"
#include "steppers/coupling_terms.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

/// Collective. The local indices of the rods that have the lowest number on their free body.
std::vector<Index> first_rods_on_bodies(const Carpet& carpet, const MovingBases& bases) {
  std::vector<double> lowest(bases.bodies()->size(), infinity);
  const auto number = [&](Index local) { return static_cast<double>(carpet.numbers()[local]); };
  for (Index local = carpet.local_rods() - 1; local >= 0; --local) {
    if (bases.carrier(local) >= 0) lowest[bases.carrier(local)] = number(local);
  }
  carpet.ranks().reduce(lowest, MPI_MIN);
  std::vector<Index> firsts;
  for (Index local = 0; local < carpet.local_rods(); ++local) {
    if (bases.carrier(local) >= 0 && lowest[bases.carrier(local)] == number(local)) firsts.push_back(local);
  }
  return firsts;
}

}  // namespace

LockstepStepper::LockstepStepper(const Problem& problem, const Carpet& carpet)
    : LockstepStepper(problem, carpet, make_coupling_terms(problem, carpet)) {}

LockstepStepper::LockstepStepper(const Problem& problem, const Carpet& carpet, CouplingTerms terms)
    : SemiAnalyticStepper(problem, carpet, chain_of(problem), kernel_of(problem, carpet.ranks()),
                          Clocks::shared),
      terms_(std::move(terms)),
      bases_(problem.has_moving_bases() ? std::make_unique<MovingBases>(carpet, problem, chain_.totals)
                                        : nullptr),
      rods_(carpet, chain_, rule_, kernel_, state_, terms_, bases_.get()) {
  if (chain_.base == RodBase::carried) {
    first_rods_ = first_rods_on_bodies(carpet, *bases_);
    powers_on_bodies_.resize(carpet.local_rods());
    rule_.allow_for_many_cilia(static_cast<double>(problem.carpet.table.summary.carried) /
                               carpet.ranks().sum(static_cast<double>(first_rods_.size())));
  }
  // Coupled steps are dear, so they do not start from a thousandth of the way to a very early stop.
  if (rule_.controls_error() && chain_.beat.terms() > 1) rule_.least_first = 1e-3 * rule_.longest;
  if (rule_.controls_error() && chain_.motors) rule_.least_first = 1e-5 * chain_.motors->motor_time;
  for (const auto& term : terms_) term->limit_steps(rule_);
  lasting_rule_ = rule_;
  for (const auto& term : terms_) term->start(*this);
}

void LockstepStepper::start_from(const Shapes& shapes) {
  set_shapes(shapes);
  for (const auto& term : terms_) term->start(*this);
}

void LockstepStepper::adapt_rule() {
  rule_ = lasting_rule_;
  for (const auto& term : terms_) term->adapt_step(rule_);
}

Footprint LockstepStepper::footprint(const Problem& problem) {
  return SemiAnalyticStepper::footprint(problem) + coupling_footprint(problem);
}

Progress LockstepStepper::advance(double target) {
  constexpr double seconds_per_call = 0.2;
  sampler_.forget();
  const auto start = std::chrono::steady_clock::now();
  progress_ = progress();
  while (progress_.earliest < target) {
    attempt(target);
    if (carpet_.ranks().max(seconds_since(start)) > seconds_per_call) break;
  }
  return progress_;
}

void LockstepStepper::attempt(double target) {
  // It does nothing, unless a profiler such as that of tools/scaling_study listens.
  constexpr int mark_of_a_step = 100;
  MPI_Pcontrol(mark_of_a_step);
  rods_.begin(target);
  if (rule_.controls_error() && (chain_.varies_in_time() || free_bodies() != nullptr))
    keep_formulas_in_sight(target);
  for (const auto& term : terms_) term->guess(rods_.step());
  adapt_rule();
  rods_.place_bodies();
  const CouplingTerm* failed = nullptr;
  for (int pass = 0; pass <= rule_.corrections && failed == nullptr; ++pass) {
    if (pass > 0) rods_.correct();
    failed = place();
    if (failed == nullptr) failed = solve();
  }
  for (std::size_t i = 0; failed == nullptr && i < terms_.size(); ++i) terms_[i]->settle(rods_);
  adapt_rule();
  rods_.conclude(failed == nullptr);
  report_failure();

  failures_in_a_row_ = failed == nullptr ? 0 : failures_in_a_row_ + 1;
  if (failed != nullptr && failures_in_a_row_ > failed->retries(rule_)) {
    report_formula_fault();
    throw SharedError(ExitCode::numerics, failed->explain_failure(progress_.earliest));
  }
  if (failed != nullptr && failed->blames_history()) set_row(PackLayout::last_step, 0);
  const Index steps_before = progress_.steps;
  progress_ = progress();
  if (progress_.steps == steps_before) return;
  for (const auto& term : terms_) term->commit(rods_);
  if (free_bodies() != nullptr) commit_bodies(*free_bodies());
  if (!after_step_) return;
  after_step_(progress_.earliest);
  sampler_.forget();
}

void LockstepStepper::commit_bodies(FreeBodies& bodies) {
  const LocalArray<double> array(state_);
  std::vector<double> cycles(bodies.size());
  for (const Index local : first_rods_) {
    const Column<double> totals = column_of(array, local).from(PackLayout(chain_).totals());
    cycles[bases_->carrier(local)] = TotalsView(chain_.totals, {totals.top, totals.width}).cycles();
  }
  carpet_.ranks().reduce(cycles, MPI_SUM);
  bodies.commit(cycles);
  for (Index local = 0; local < std::ssize(powers_on_bodies_); ++local) {
    if (bases_->carrier(local) < 0) continue;
    seat_base(chain_, bodies.offset_of(bases_->carrier(local), carpet_.root(local).position()),
              column_of(array, local));
    powers_on_bodies_[local] = bases_->power_of(local);
  }
}

void LockstepStepper::keep_formulas_in_sight(double target) {
  const Index rods =
      chain_.varies_by_place() ? carpet_.local_rods() : std::min<Index>(carpet_.local_rods(), 1);
  for (int round = 0; round < most_rounds_of_foresight; ++round) {
    const double for_bodies = free_bodies() != nullptr ? free_bodies()->step_in_sight(rods_.step().end) : 0;
    double shortest = for_bodies > 0 ? for_bodies : infinity;
    for (Index local = 0; local < rods; ++local) {
      const LocalArray<const double> array(state_);
      const double step = step_in_sight(chain_, column_of(array, local), rods_.step().end);
      if (step > 0) shortest = std::min(shortest, step);
    }
    shortest = carpet_.ranks().min(shortest);
    if (shortest == infinity) return;
    set_row(PackLayout::next_step, shortest);
    rods_.begin(target);
  }
}

const CouplingTerm* LockstepStepper::place() {
  for (const auto& term : terms_) {
    if (!term->place(rods_)) return term.get();
  }
  return nullptr;
}

/// Block Gauss–Seidel: the terms take turns, the last first, until each is solved with the others as they
/// are. One that is partly solved goes on at once, unless another can use its linearisation first.
const CouplingTerm* LockstepStepper::solve() {
  using Solved = CouplingTerm::Solved;
  constexpr Index most_rounds = 30;
  const Index count = std::ssize(terms_);
  const bool alternates = std::ranges::any_of(terms_, &CouplingTerm::takes_linearisation);
  CouplingTerm::Linearisation latest;
  for (Index turn = 0, settled = 0; settled < count;) {
    CouplingTerm& term = *terms_[count - 1 - turn % count];
    if (turn == most_rounds * count) return &term;
    const auto [solved, linearisation] = term.solve(rods_, latest);
    if (solved == Solved::failed) return &term;
    if (linearisation.restraint != nullptr) latest = linearisation;
    settled = solved == Solved::already ? settled + 1 : solved == Solved::now ? 1 : 0;
    if (solved != Solved::partly || alternates) ++turn;
  }
  return nullptr;
}

std::string LockstepStepper::kernel() const {
  std::string names = kernel_.name;
  for (const auto& term : terms_) names += term->name().empty() ? "" : ", " + term->name();
  return names;
}

std::string LockstepStepper::hindrance() const {
  for (const auto& term : terms_) {
    if (std::string cause = term->hindrance(); !cause.empty()) return cause;
  }
  return {};
}

std::map<std::string, double> LockstepStepper::figures() const {
  std::map<std::string, double> all;
  for (const auto& term : terms_) all.merge(term->figures());
  return all;
}

void LockstepStepper::sample(Index local, RodSample& sample) const {
  SemiAnalyticStepper::sample(local, sample);
  for (const auto& term : terms_) term->sample(local, sample);
  if (!powers_on_bodies_.empty()) sample.power += powers_on_bodies_[local];
}

std::vector<TermState> LockstepStepper::term_states() const {
  std::vector<TermState> states = SemiAnalyticStepper::term_states();
  for (const auto& term : terms_) std::ranges::move(term->states(), std::back_inserter(states));
  if (chain_.base != RodBase::carried) return states;
  states.push_back({"power_on_body", 1, [this](Index local, auto row) { row[0] = powers_on_bodies_[local]; },
                    [this](Index local, auto row) { powers_on_bodies_[local] = row[0]; }});
  return states;
}

const MovingBodies* LockstepStepper::moving_bodies() const {
  return free_bodies() != nullptr ? &free_bodies()->now() : nullptr;
}

std::vector<SharedState> LockstepStepper::shared_states() const {
  std::vector<SharedState> states;
  if (free_bodies() != nullptr) states = free_bodies()->states();
  for (const auto& term : terms_) std::ranges::move(term->shared_states(), std::back_inserter(states));
  return states;
}

const MucusSample* LockstepStepper::mucus() const {
  for (const auto& term : terms_) {
    if (term->mucus() != nullptr) return term->mucus();
  }
  return nullptr;
}

const SurfaceSample* LockstepStepper::surface() const {
  for (const auto& term : terms_) {
    if (term->surface() != nullptr) return term->surface();
  }
  return nullptr;
}

std::vector<TermState> LockstepStepper::surface_states() const {
  std::vector<TermState> states;
  for (const auto& term : terms_) std::ranges::move(term->surface_states(), std::back_inserter(states));
  return states;
}

std::vector<TermColumn> LockstepStepper::term_columns() const {
  std::vector<TermColumn> columns = SemiAnalyticStepper::term_columns();
  for (const auto& term : terms_) std::ranges::move(term->columns(), std::back_inserter(columns));
  return columns;
}

std::vector<TermField> LockstepStepper::term_fields() const {
  std::vector<TermField> fields = SemiAnalyticStepper::term_fields();
  for (const auto& term : terms_) std::ranges::move(term->fields(), std::back_inserter(fields));
  return fields;
}

Index LockstepStepper::earlier_record_size(int format_version) const {
  Index size = SemiAnalyticStepper::earlier_record_size(format_version);
  for (const auto& term : terms_) size += term->earlier_record_size(format_version);
  return size;
}

void LockstepStepper::load_earlier(Index local, int format_version, std::span<const double> record) {
  Index used = SemiAnalyticStepper::earlier_record_size(format_version);
  SemiAnalyticStepper::load_earlier(local, format_version, record.first(used));
  for (const auto& term : terms_) {
    const Index size = term->earlier_record_size(format_version);
    term->load_earlier(local, format_version, record.subspan(used, size));
    used += size;
  }
}

}  // namespace metachron
