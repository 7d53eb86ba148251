#include "physics/coupled_rods.hpp"

#include <cmath>
#include <limits>

#include "support/triples.hpp"

namespace metachron {

using namespace triples;

CoupledRods::CoupledRods(const Carpet& carpet, const Chain& chain, const StepRule& rule, const Kernel& kernel,
                         const PackVector& state, const CouplingTerms& terms, MovingBases* bases)
    : carpet_(carpet),
      chain_(chain),
      rule_(rule),
      kernel_(kernel),
      state_(state),
      terms_(terms),
      bases_(bases),
      workspace_(kernel.workspace_size(chain)),
      exchange_(ExchangeLayout::rows(chain.segments()) * kernel.width),
      factors_(FactorLayout::rows(chain.segments(), chain.freedom()) * kernel.width),
      velocities_(carpet.local_rods() * chain.segments()),
      rates_(rule.corrections > 0 ? velocities_.size() : 0) {
  for (const auto& term : terms) uses_ = uses_ | term->uses();
}

/// All rods share one clock, so the first pack knows the step. A rank without rods learns it from the others.
void CoupledRods::begin(double target) {
  StepTimes own{};
  if (carpet_.local_rods() > 0) {
    const LocalArray<const double> state(state_);
    own = kernel_.foresee(rule_, target, state_.pack(state, 0));
  }
  std::array times{own.end, own.length, own.beta, own.last_length};
  carpet_.ranks().reduce(times, MPI_MAX);
  step_ = {times[0], times[1], times[2], times[3]};
  target_ = target;
  corrects_ = false;
  note_change();
}

void CoupledRods::place_bodies() {
  if (bases_ != nullptr) bases_->begin(step_, rule_.curved_guess);
}

void CoupledRods::sweep(const Readout& readout) {
  move_bodies();
  visit_packs(Visit::whole, readout);
}

/// A rod's load on its base does not depend on how that moves, unless its phase does. Then the two take
/// turns.
void CoupledRods::move_bodies() {
  constexpr int most_turns = 50;
  constexpr double settled = 1e-6;
  if (bases_ == nullptr || bases_->bodies() == nullptr) return;
  std::vector<BaseResponse> of_terms(bases_->bodies()->size());
  for (const auto& term : terms_) term->add_to_bodies(of_terms);
  const bool are_carried = chain_.base == RodBase::carried;
  for (int turn = 0; turn < most_turns; ++turn) {
    if (are_carried) visit_packs(Visit::to_bases, {});
    const double change = bases_->balance(of_terms);
    if (!are_carried || chain_.freedom() != Freedom::phase || !(carpet_.ranks().max(change) > settled))
      return;
  }
}

void CoupledRods::update() {
  if (swept_revision_ != revision_) sweep({});
}

void CoupledRods::correct() {
  move_bodies();
  visit_packs(Visit::keeping_rates, {});
  if (bases_ != nullptr) bases_->correct();
  corrects_ = true;
  note_change();
}

double CoupledRods::share_of_full_motion() const {
  const LocalArray<const double> state(state_);
  double squared_reach = 0;
  for (Index local = 0; local < carpet_.local_rods(); ++local)
    squared_reach = std::max(squared_reach, state_.column(state, local)[PackLayout::squared_reach]);
  const double reach = std::sqrt(carpet_.ranks().max(squared_reach));
  return std::min(std::max(reach / StepRule::full_motion, rule_.least_motion), 1.0);
}

/// In a wave, some rod is always at the hardest point of its beat, yet each passes it only briefly. So a step
/// is judged by the mean of the rods' errors, in which each counts as much as it moves.
double CoupledRods::typical_error(double largest) const {
  constexpr double most_above_typical = 4;
  Pair sums = weighted_errors_;
  carpet_.ranks().reduce(sums, MPI_SUM);
  return sums[1] > 0 ? std::max(sums[0] / sums[1], largest / most_above_typical) : largest;
}

bool CoupledRods::are_finite() const {
  return std::isfinite(carpet_.ranks().max(outcome_.squared_change));
}

bool CoupledRods::is_sound() const {
  return carpet_.ranks().max(outcome_.squared_change) < largest_squared_change;
}

void CoupledRods::conclude(bool solved) {
  if (solved) update();
  Triple largest{outcome_.squared_error, outcome_.squared_change, outcome_.sharpest_joint};
  carpet_.ranks().reduce(largest, MPI_MAX);
  if (uses_.flow && rule_.controls_error() && std::isfinite(largest[0]))
    largest[0] = std::pow(typical_error(std::sqrt(largest[0])), 2);
  if (solved && rule_.controls_error() && bases_ != nullptr && bases_->bodies() != nullptr) {
    const double segments = chain_.segments();
    largest[0] =
        std::max(largest[0],
                 std::pow(segments * bases_->bodies()->error_of_particles(segments * chain_.length_unit), 2));
  }
  const Outcome<double> worst{largest[0], solved ? largest[1] : std::numeric_limits<double>::infinity(),
                              largest[2]};
  visit_packs(Visit::whole, {}, &worst);
}

/// Spare lanes keep what an earlier pack left, which is sound.
void CoupledRods::visit_packs(Visit visit, const Readout& readout, const Outcome<double>* worst) {
  const bool keeps_rates = visit == Visit::keeping_rates, stops_at_base = visit == Visit::to_bases;
  const bool gives_way = chain_.base == RodBase::pinned || chain_.base == RodBase::free;
  const LocalArray<double> state(state_);
  const Coupling coupling{
      exchange_.data(),
      readout.factors != nullptr ? factors_.data() : nullptr,
      corrects_,
      uses_,
      !readout.start_nodes.empty(),
      !readout.end_nodes.empty(),
      !readout.bases.empty() || stops_at_base || (gives_way && readout.factors != nullptr),
      stops_at_base};
  const int width = kernel_.width, segments = chain_.segments();
  outcome_ = {0, 0, 0};
  weighted_errors_ = {};
  for (Index pack = 0; pack < state_.packs(); ++pack) {
    const Index first = pack * width, lanes = std::min<Index>(width, carpet_.local_rods() - first);
    for (Index j = 0; uses_.forces && j < segments; ++j) {
      std::fill(exchange_.data() + ExchangeLayout::force(j) * width,
                exchange_.data() + ExchangeLayout::tangent(j) * width, 0);
    }
    for (Index lane = 0; lane < lanes; ++lane) fill_exchange(first + lane, {exchange_.data() + lane, width});
    kernel_.couple(chain_, rule_, target_, worst, state_.pack(state, pack), coupling, workspace_.data());
    for (Index lane = 0; worst == nullptr && lane < lanes; ++lane) {
      const Column<const double> exchange{exchange_.data() + lane, width};
      if (chain_.base_moves()) bases_->read(first + lane, coupling, exchange);
      if (!stops_at_base) read_exchange(first + lane, exchange, readout);
      for (Index j = 0; keeps_rates && j < segments; ++j)
        rates_[(first + lane) * segments + j] = exchange.triple(ExchangeLayout::rate(j));
    }
    if (readout.factors != nullptr) readout.factors->keep(first, factors_.data(), width);
  }
  swept_revision_ = revision_;
}

void CoupledRods::fill_exchange(Index local, Column<double> exchange) const {
  for (const auto& term : terms_) term->add(local, exchange);
  if (chain_.base_moves()) bases_->fill(local, corrects_, exchange);
  for (Index j = 0; corrects_ && j < chain_.segments(); ++j)
    exchange.set_triple(ExchangeLayout::rate(j), rates_[local * chain_.segments() + j]);
}

void CoupledRods::read_exchange(Index local, Column<const double> exchange, const Readout& readout) {
  const auto include = [&](double& largest, Index row) {
    largest = std::isnan(exchange[row]) ? std::numeric_limits<double>::infinity()
                                        : std::max(largest, exchange[row]);
  };
  include(outcome_.squared_error, ExchangeLayout::squared_error);
  include(outcome_.squared_change, ExchangeLayout::squared_change);
  include(outcome_.sharpest_joint, ExchangeLayout::sharpest_joint);

  const double weight = std::sqrt(exchange[ExchangeLayout::squared_change]);
  weighted_errors_[0] += weight * std::sqrt(exchange[ExchangeLayout::squared_error]);
  weighted_errors_[1] += weight;

  const Index segments = chain_.segments(), first = local * segments;
  const auto read = [&](std::span<Triple> values, auto row) {
    for (Index j = 0; !values.empty() && j < segments; ++j) values[first + j] = exchange.triple(row(j));
  };
  read(velocities_, ExchangeLayout::velocity);
  read(readout.tangents, ExchangeLayout::tangent);
  read(readout.normals, ExchangeLayout::normal);
  read(readout.guessed_velocities, ExchangeLayout::guessed_velocity);
  const double h = chain_.length_unit * carpet_.root(local).variation.length;
  const auto read_nodes = [&](std::span<Triple> nodes, auto row) {
    for (Index j = 0; !nodes.empty() && j < segments; ++j)
      nodes[first + local + j + 1] = exchange.triple(row(j));
  };
  read_nodes(readout.start_nodes, ExchangeLayout::start_node);
  read_nodes(readout.end_nodes, ExchangeLayout::end_node);
  Triple node = carpet_.root(local).position();
  if (chain_.base_moves()) {
    node = bases_->start_of(local) + bases_->way_to_guess(local);
    if (!readout.guessed_nodes.empty()) readout.guessed_nodes[first + local] = bases_->way_to_guess(local);
    if (!readout.end_nodes.empty())
      readout.end_nodes[first + local] = exchange.triple(ExchangeLayout::way_to_end);
  }
  for (Index j = 0, i = first + local; !readout.guessed_nodes.empty() && j < segments; ++j, ++i) {
    readout.guessed_nodes[i + 1] = readout.guessed_nodes[i] + h * exchange.triple(ExchangeLayout::tangent(j));
  }
  if (!readout.bases.empty()) readout.bases[local] = base_response_in(exchange);
  for (Index j = 0; !readout.midpoints.empty() && j < segments; ++j) {
    const Triple tangent = exchange.triple(ExchangeLayout::tangent(j));
    readout.midpoints[first + j] = node + (h / 2) * tangent;
    node = node + h * tangent;
  }
}

}  // namespace metachron
