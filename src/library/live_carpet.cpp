#include "library/live_carpet.hpp"

#include <fmt/format.h>

#include <cmath>

#include "deck/text/limits.hpp"
#include "library/rod_arrays.hpp"
#include "measure/even_stops.hpp"
#include "measure/flow_sampler.hpp"
#include "physics/load_estimate.hpp"
#include "simulation/capacity.hpp"

namespace metachron {
namespace {

void require_argument(bool is_valid, const std::string& message) {
  if (!is_valid) throw SharedError(ExitCode::bad_input, message);
}

const Problem& checked_for_memory(const Problem& problem, const Ranks& ranks) {
  double bytes = 0;
  ranks.together([&] {
    const Footprint footprint = stepper_footprint(problem);
    least_ranks_for_indices(problem, footprint);
    bytes = bytes_of_rods(problem, footprint, ranks.size());
  });
  require_memory(bytes, ranks);
  return problem;
}

}  // namespace

LiveCarpet::LiveCarpet(const Ranks& ranks, Deck deck)
    : ranks_(ranks),
      deck_(std::move(deck)),
      engine_(ranks, checked_for_memory(deck_, ranks)),
      horizon_(deck_.time.end) {
  engine_.start_afresh(deck_);
}

void LiveCarpet::add_force(Simulation::Force force, const ForceOptions& options) {
  require_no_failure();
  require_argument(ranks_.min(force ? 1 : 0) > 0, "add_force needs a function, not an empty one.");
  require_argument(options.time_scale > 0,
                   fmt::format("add_force: time_scale must be above 0, not {}.", options.time_scale));
  UserForce added;
  added.function = [this, force = std::make_shared<Simulation::Force>(std::move(force)),
                    scope = options.scope](double time, auto position, auto velocity,
                                           std::span<Triple> result) {
    const Midpoints own{time, deck_.rod.segments, engine_.carpet().numbers(), position, velocity};
    if (scope == Scope::carpet && ranks_.size() > 1) {
      apply_to_carpet(*force, own, result);
    } else {
      apply(*force, own, result);
    }
  };
  added.time_scale = options.time_scale;
  added.warn = std::bind_front(&Lookout::warn, &lookout_);
  deck_.forces.push_back(std::move(added));
  try {
    engine_.change_problem(checked_for_memory(deck_, ranks_));
  } catch (...) {
    deck_.forces.pop_back();
    throw;
  }
}

void LiveCarpet::apply(const Simulation::Force& force, const Midpoints& midpoints, std::span<Triple> result) {
  if (callbacks_.run("an added force", midpoints.time, [&] { force(midpoints, result); })) return;
  force_has_thrown_ = true;
  throw SharedError(ExitCode::bad_input, "an added force has thrown");
}

void LiveCarpet::apply_to_carpet(const Simulation::Force& force, const Midpoints& own,
                                 std::span<Triple> result) {
  const int segments = own.segments;
  const std::vector<Triple> position = gather().whole(own.position, segments);
  const std::vector<Triple> velocity = gather().whole(own.velocity, segments);
  std::vector<Triple> all;
  ranks_.together([&] { all.resize(position.size()); });
  apply(force, {own.time, segments, gather().numbers(), position, velocity}, all);
  for (Index local = 0; local < std::ssize(own.numbers); ++local)
    std::copy_n(all.begin() + own.numbers[local] * segments, segments, result.begin() + local * segments);
}

void LiveCarpet::add_observer(Simulation::Observer observer, double interval, Scope scope) {
  require_argument(ranks_.min(observer ? 1 : 0) > 0, "add_observer needs a function, not an empty one.");
  require_argument(interval > 0 && std::isfinite(interval),
                   fmt::format("add_observer: interval must be a finite number above 0, not {}.", interval));
  engine_.add_observer(
      watchers_.emplace_back(interval, [this, observer = std::move(observer), scope](double time) {
        time_ = time;
        lookout_.look_for_contacts(time);
        const Rods shown = collect(scope);
        callbacks_.run("an observer", time, [&] { observer(shown); });
      }));
}

void LiveCarpet::require_no_failure() const {
  if (!failure_) return;
  throw SharedError(
      failure_->code(),
      fmt::format("the simulation has failed, so make a new one. The cause: {}", failure_->what()));
}

void LiveCarpet::require_reachable(double time) const {
  require_argument(std::isfinite(time), fmt::format("advance_to needs a finite time, not {}.", time));
  require_argument(
      time * (1 + Cadence::rounding) >= time_,
      fmt::format("advance_to cannot go back from t = {} to {}. Give the time to reach, not a step.", time_,
                  time));
  const auto require_countable = [&](double stride, const char* name) {
    require_argument(time / stride <= deck::max_fixed_steps,
                     fmt::format("advance_to({}): {} gives more than the limit of {:g} steps; lengthen it.",
                                 time, name, deck::max_fixed_steps));
  };
  if (deck_.time.step) require_countable(*deck_.time.step, "time.step");
  for (const Watcher& watcher : watchers_) require_countable(watcher.interval(), "an observer's interval");
}

/// A time that is a rounding error beyond the last stop, as 3 × 0.1 is beyond 0.3, is not worth a step.
bool LiveCarpet::has_reached(double time) const {
  return engine_.last_stop() * (1 + Cadence::rounding) >= time;
}

void LiveCarpet::advance_to(double time, const std::function<void()>& interrupt) {
  require_no_failure();
  require_reachable(time);
  target_ = std::max(time, engine_.progress().latest);
  interrupt_ = &interrupt;
  if (target_ > horizon_) widen_horizon();
  try {
    if (engine_.last_stop() == Engine::before_start) lookout_.look_at_start();
    if (!has_reached(target_)) {
      engine_.advance_to(target_, *this);
      lookout_.look_back(engine_.progress().earliest);
    }
  } catch (const SharedError& error) {
    is_stepping_ = false;
    // A force is called before its step changes any rod.
    if (!std::exchange(force_has_thrown_, false)) failure_ = error;
    engine_.resume(engine_.last_stop());
    time_ = engine_.progress().earliest;
    if (failure_) throw;
    return;
  }
  time_ = has_reached(target_) ? time : engine_.progress().earliest;
}

/// A load that grows without bound may come to need other steps than it did so far.
void LiveCarpet::widen_horizon() {
  constexpr double growth = 4;
  horizon_ = growth * target_;
  const LoadSettings before = deck_.load;
  if (!deck_.load.formulas.empty()) estimate_loads(deck_, horizon_);
  if (deck_.load != before) engine_.change_problem(deck_);
}

/// After an interruption, the rods that are behind catch up with the first.
Progress LiveCarpet::step_toward(Stepper& stepper, const Progress& progress, double stop) {
  is_stepping_ = true;
  const Progress now = Driver::step_toward(stepper, progress, callbacks_.failure() ? progress.latest : stop);
  is_stepping_ = now.earliest < now.latest;
  time_ = now.earliest;
  return now;
}

bool LiveCarpet::conclude_turn() {
  lookout_.look_at_pace(target_);
  if (*interrupt_ && !callbacks_.failure()) callbacks_.run("an interruption", time_, *interrupt_);
  if (callbacks_.failure()) return engine_.progress().earliest < engine_.progress().latest;
  return !has_reached(target_);
}

Rods LiveCarpet::rods(Scope scope) {
  require_argument(!is_stepping_,
                   "the rods cannot be read in the middle of a step. A force has them in its "
                   "arguments, and an observer sees them between steps.");
  if (engine_.progress().earliest < engine_.progress().latest) require_no_failure();
  return scope == Scope::rank ? own_rods(engine_, deck_, time_) : collect(scope);
}

Figures LiveCarpet::totals() const {
  require_no_failure();
  return pumping_.totals(engine_.stepper(), time_);
}

Figures LiveCarpet::means() {
  require_no_failure();
  Figures means = pumping_.means(engine_.stepper());
  require_argument(!means.empty(), pumping_.note(engine_.stepper()));
  lookout_.warn_once(warned_of_change_, pumping_.warning_of_change(engine_.stepper()));
  return means;
}

void LiveCarpet::require_in_fluid(const char* call, std::span<const Triple> points) const {
  require_no_failure();
  require_argument(deck_.fluid.model != FluidModel::none,
                   fmt::format("{} needs a fluid. Set fluid.model.", call));
  require_argument(deck_.bodies.empty() || deck_.fluid.model == FluidModel::stokes,
                   "the flow around a body needs fluid.model = \"stokes\".");
  ranks_.together([&] {
    const double top = deck_.fluid.layers.depth, bottom = deck_.fluid.wall ? 0 : -infinity;
    for (const auto& [x, y, z] : points) {
      if (std::isfinite(x + y + z) && z >= bottom && z <= top) continue;
      throw Error(
          ExitCode::bad_input,
          fmt::format("{}: the point ({}, {}, {}) is not in the fluid, which reaches from z = {} to {}.",
                      call, x, y, z, bottom, top));
    }
  });
}

std::vector<Triple> LiveCarpet::flow_at(std::span<const Triple> points) const {
  require_in_fluid("flow_at", points);
  return FlowSampler(deck_, ranks_, false)
      .velocities(Segments(engine_.carpet(), engine_.stepper(), deck_.rod.segments), points, time_);
}

void LiveCarpet::average_flow_at(std::span<const Triple> points) {
  require_in_fluid("average_flow_at", points);
  const double period = expected_period(deck_);
  require_argument(period > 0, "average_flow_at needs a beat to average over. Set output.period.");
  const auto sample = [this, places = std::vector(points.begin(), points.end()),
                       sampler = std::make_shared<FlowSampler>(deck_, ranks_, false)](const RodSource& rods,
                                                                                      double time) {
    return sampler->velocities(Segments(engine_.carpet(), rods, deck_.rod.segments), places, time);
  };
  if (mean_flow_) engine_.remove_observer(*mean_flow_);
  mean_flow_ = std::make_unique<MeanFlow>("mean_flow", deck_, engine_.carpet(), Share{0, std::ssize(points)},
                                          std::ssize(points), period, infinity, sample);
  engine_.add_observer(*mean_flow_);
  if (engine_.last_stop() != Engine::before_start) mean_flow_->observe(engine_.stepper(), time_);
}

std::vector<Triple> LiveCarpet::mean_flow() {
  require_no_failure();
  require_argument(
      mean_flow_ && mean_flow_->is_known(),
      "there is no mean flow yet. Call average_flow_at, and then advance by a beat and a quarter.");
  lookout_.warn_once(warned_of_mean_flow_, mean_flow_->warning_of_change());
  return mean_flow_->mean();
}

StressSampler LiveCarpet::stresses_for(const char* call, std::span<const Triple> points) const {
  require_in_fluid(call, points);
  require_argument(
      !deck_.fluid.mucus,
      fmt::format("{} is not available with mucus that yields. Make its interface rigid.", call));
  return {deck_, engine_.carpet(), engine_.stepper(), time_};
}

std::vector<double> LiveCarpet::pressure_at(std::span<const Triple> points) const {
  return stresses_for("pressure_at", points).pressures(points);
}

std::vector<Triple> LiveCarpet::shear_stress_at(std::span<const Triple> points) const {
  require_argument(deck_.fluid.wall || !deck_.bodies.empty(), "shear_stress_at needs the wall or a body.");
  return stresses_for("shear_stress_at", points).shear_stresses(points);
}

std::vector<BodyLoad> LiveCarpet::body_loads() const {
  require_no_failure();
  require_argument(engine_.stepper().surface() != nullptr,
                   "body_loads needs a [body], and fluid.model = \"stokes\".");
  return metachron::body_loads(deck_, engine_.carpet(), engine_.stepper());
}

BodyMotions LiveCarpet::bodies() const {
  const MovingBodies* moving = engine_.stepper().moving_bodies();
  const Bodies& all = present_bodies(engine_.stepper(), deck_.bodies);
  BodyMotions shown;
  for (int body = 0; body < all.size(); ++body) {
    const SixVector motion = moving != nullptr ? moving->states[body].motion : SixVector{};
    shown.position.push_back(all.all[body].position());
    shown.orientation.push_back(all.all[body].placement().orientation.numbers());
    shown.velocity.push_back(motion.linear);
    shown.spin.push_back(motion.angular);
  }
  return shown;
}

Rods LiveCarpet::collect(Scope scope) {
  Rods own;
  ranks_.together([&] { own = own_rods(engine_, deck_, time_); });
  if (scope == Scope::carpet && ranks_.size() > 1) return whole_carpet(own, deck_, gather());
  return own;
}

const RodGather& LiveCarpet::gather() {
  return gather_ ? *gather_ : gather_.emplace(engine_.carpet());
}

}  // namespace metachron
