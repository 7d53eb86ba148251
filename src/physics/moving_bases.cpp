#include "physics/moving_bases.hpp"

namespace metachron {

using namespace triples;

MovingBases::MovingBases(const Carpet& carpet, const Physics& physics, const TotalsLayout& marks)
    : ranks_(carpet.ranks()), kind_(physics.base()) {
  if (physics.bodies.any_free()) body_answers_.resize(bodies_.emplace(carpet, physics, marks).size());
  for (Index local = 0; kind_ != RodBase::clamped && local < carpet.local_rods(); ++local) {
    const Root& root = carpet.root(local);
    const auto body = static_cast<int>(root.body);
    rods_.push_back({.carrier = body >= 0 && physics.bodies.all[body].is_free() ? body : -1,
                     .segment = physics.rod.length * root.variation.length / physics.rod.segments});
  }
}

void MovingBases::fill(Index local, bool corrects, Column<double> exchange) const {
  const Rod& rod = rods_[local];
  exchange.set_six(ExchangeLayout::base_motion, rod.motion);
  exchange[ExchangeLayout::body_power] = rod.power;
  if (corrects) exchange.set_six(ExchangeLayout::base_rate, rod.corrected);
}

void MovingBases::read(Index local, const Coupling& coupling, Column<const double> exchange) {
  Rod& rod = rods_[local];
  rod.start = exchange.triple(ExchangeLayout::start_root);
  rod.way_to_guess = exchange.triple(ExchangeLayout::way_to_guess);
  if (kind_ != RodBase::carried) rod.motion = exchange.six(ExchangeLayout::base_motion);
  if (!coupling.wants_base || (kind_ == RodBase::carried && rod.carrier < 0)) return;
  rod.response = base_response_in(exchange);
  if (kind_ == RodBase::carried) return;
  SixMatrix free_part = rod.response.impedance;
  for (int i = 0; i < 3 && kind_ == RodBase::pinned; ++i) {
    for (int k = 0; k < 6; ++k) free_part.rows[i][k] = free_part.rows[k][i] = 0;
  }
  rod.mobility = free_part.inverse();
}

void MovingBases::begin(const StepTimes& step, bool is_curved) {
  if (!bodies_) return;
  bodies_->begin(step, is_curved);
  for (Rod& rod : rods_) {
    if (rod.carrier >= 0) rod.motion = {};
  }
}

void MovingBases::correct() {
  for (Rod& rod : rods_) rod.corrected = rod.motion;
  if (bodies_) bodies_->correct();
}

double MovingBases::balance(std::vector<BaseResponse> on_bodies) {
  FreeBodies& bodies = bodies_.value();
  for (Rod& rod : rods_) {
    if (rod.carrier < 0) continue;
    rod.arm = (rod.start - bodies.guessed().all[rod.carrier].position()) + rod.way_to_guess;
    const auto at_centre = [&](const SixVector& load) { return load.load_from(rod.arm); };
    on_bodies[rod.carrier] += {at_centre(rod.response.load), rod.response.impedance.mapped(at_centre)};
  }
  ranks_.reduce({&on_bodies.front().load[0], on_bodies.size() * sizeof(BaseResponse) / sizeof(double)},
                MPI_SUM);
  bodies.balance(on_bodies);
  double largest = 0;
  for (Rod& rod : rods_) {
    if (rod.carrier < 0) continue;
    const SixVector motion = bodies.motions()[rod.carrier].motion_at(rod.arm),
                    change = motion.plus(-1, rod.motion);
    const SixVector resisting = rod.response.impedance * motion;
    if (const double size = motion.dot(resisting); size > 0)
      largest = std::max(largest, change.dot(rod.response.impedance * change) / size);
    rod.motion = motion;
    rod.power = motion.dot(rod.response.load.plus(-1, resisting));
  }
  return std::sqrt(largest);
}

void MovingBases::take_loads(const RodFactors& factors, Index pack, const float* base) {
  const Index width = factors.width(), first = pack * width;
  for (Index lane = 0; lane < std::min(width, factors.rods() - first); ++lane) {
    Rod& rod = rods_[first + lane];
    for (int i = 0; i < 6; ++i)
      rod.load[i] = base[i * width + lane] * factors.drag_unit() * (i < 3 ? 1 : rod.segment);
  }
}

void MovingBases::respond(std::span<const SixVector> on_bodies) {
  if (bodies_) {
    std::fill(std::ranges::copy(on_bodies, body_answers_.begin()).out, body_answers_.end(), SixVector{});
    for (const Rod& rod : rods_) {
      if (rod.carrier >= 0) body_answers_[rod.carrier] += rod.load.load_from(rod.arm);
    }
    ranks_.reduce(flattened(std::span(body_answers_)), MPI_SUM);
    bodies_->respond(body_answers_);
  }
  for (Rod& rod : rods_) {
    rod.answer = rod.carrier >= 0 ? body_answers_[rod.carrier].motion_at(rod.arm) : rod.mobility * rod.load;
    rod.load = {};
  }
}

void MovingBases::give_motions(const RodFactors& factors, Index pack, float* base) const {
  const Index width = factors.width(), first = pack * width;
  std::fill_n(base, 6 * width, 0.0F);
  for (Index lane = 0; lane < std::min(width, factors.rods() - first); ++lane) {
    const Rod& rod = rods_[first + lane];
    for (int i = 0; i < 6; ++i)
      base[i * width + lane] = static_cast<float>(rod.answer[i] * (i < 3 ? 1 : rod.segment));
  }
}

void MovingBases::give_compliances(const RodFactors& factors, Index pack, float* base) const {
  const Index width = factors.width(), first = pack * width;
  std::fill_n(base, 36 * width, 0.0F);
  for (Index lane = 0; lane < std::min(width, factors.rods() - first); ++lane) {
    const Rod& rod = rods_[first + lane];
    const SixMatrix own =
        rod.carrier < 0 ? rod.mobility : bodies()->mobility(rod.carrier).mapped([&](const SixVector& motion) {
          return motion.motion_at(rod.arm);
        });
    for (int i = 0; i < 6; ++i) {
      for (int k = 0; k < 6; ++k) {
        base[(6 * i + k) * width + lane] = static_cast<float>(
            own.rows[i][k] * factors.drag_unit() * (i < 3 ? 1 : rod.segment) * (k < 3 ? 1 : rod.segment));
      }
    }
  }
}

}  // namespace metachron
