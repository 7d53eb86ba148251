#include "steppers/particles.hpp"

#include <fmt/format.h>

#include "parallel/profile.hpp"
#include "rod/pack_rod.hpp"
#include "steppers/chain_of.hpp"
#include "steppers/coupling_terms.hpp"

namespace metachron {

Particles::Particles(const Problem& problem, const Carpet& carpet)
    : ranks_(carpet.ranks()),
      time_(problem.time),
      flow_formulas_(loads_of(problem).formulas),
      bases_(carpet, problem, totals_layout_of(problem)),
      bodies_(*bases_.bodies()),
      shared_states_(bodies_.states()) {
  if (problem.fluid.model == FluidModel::stokes)
    surface_states_ = flow_.emplace(carpet, problem, flow_tolerance(problem)).surface_states();
  shared_states_.push_back({"clock",
                            [this] {
                              return std::vector{last_step_, next_step_, steps_};
                            },
                            [this](auto numbers) {
                              std::tie(last_step_, next_step_, steps_) =
                                  std::tie(numbers[0], numbers[1], numbers[2]);
                            }});
  Particles::forget_history();
}

/// The bodies have no inertia, so their present motion follows from where they are. It is that of a step
/// which is too short to bring them to a solid.
void Particles::forget_history() {
  constexpr double instant = 1e-100;
  last_step_ = next_step_ = 0;
  solve({bodies_.now().time, instant, instant, 0}, false);
  bodies_.adopt_motions();
  if (flow_) flow_->commit_bodies(instant);
}

Progress Particles::advance(double target) {
  constexpr double seconds_per_call = 0.2;
  const auto start = std::chrono::steady_clock::now();
  while (bodies_.now().time < target) {
    attempt(target);
    if (ranks_.max(seconds_since(start)) > seconds_per_call) break;
  }
  return progress();
}

Progress Particles::progress() const {
  return {bodies_.now().time, bodies_.now().time, static_cast<Index>(steps_), 0};
}

std::map<std::string, double> Particles::figures() const {
  return flow_ ? flow_->figures() : std::map<std::string, double>();
}

/// Equal steps to the target, as a rod takes them.
StepTimes Particles::step_toward(double target) const {
  const double now = bodies_.now().time, remaining = target - now;
  const double longest = time_.step.value_or(infinity);
  const double wanted = std::min(next_step_ > 0 ? next_step_
                                 : time_.step   ? longest
                                                : 1e-3 * remaining,
                                 longest);
  const double pieces = std::max(std::ceil(remaining / wanted - 1e-6), 1.0), length = remaining / pieces;
  const double ratio = last_step_ > 0 ? length / last_step_ : 0;
  return {pieces > 1 ? now + length : target, length, length * (1 + ratio) / (1 + 2 * ratio), last_step_};
}

double Particles::step_in_sight(double end) const {
  const double now = bodies_.now().time, for_drives = bodies_.step_in_sight(end);
  if (for_drives > 0 || !flow_formulas_.uses(of_time)) return for_drives;
  const Box box = bodies_.now().bodies.box();
  const double look = flow_formulas_.next_look({box.low, triples::operator-(box.high, box.low)}, now, end);
  return look < end ? std::min(look - now, 0.999 * (end - now)) : 0;
}

bool Particles::solve(const StepTimes& step, bool may_retry) {
  bases_.begin(step, false);
  if (!flow_) bases_.balance(std::vector<BaseResponse>(bodies_.size()));
  if (!flow_ || flow_->solve_for_bodies(step, bases_)) return true;
  if (!may_retry) throw SharedError(ExitCode::numerics, flow_->explain_failure(bodies_.now().time));
  return false;
}

/// A particle forgets no error, so it is allowed as little as a rod that swings.
void Particles::attempt(double target) {
  constexpr double safety_factor = 0.85, least_growth = 0.1;
  constexpr int most_retries = 4;
  StepTimes step = step_toward(target);
  for (int round = 0; !time_.step && round < most_rounds_of_foresight; ++round) {
    const double shorter = step_in_sight(step.end);
    if (shorter == 0) break;
    next_step_ = shorter;
    step = step_toward(target);
  }
  failures_in_a_row_ =
      solve(step, !time_.step && failures_in_a_row_ < most_retries) ? 0 : failures_in_a_row_ + 1;
  const double excess = failures_in_a_row_ > 0 ? infinity
                        : time_.step
                            ? 0
                            : bodies_.error_of_particles(infinity) / (0.1 * std::pow(time_.tolerance, 1.5));
  next_step_ = step.length * std::clamp(safety_factor / std::sqrt(std::sqrt(excess)), least_growth,
                                        StepRule::stable_growth);
  if (excess >= 1 && step.length < 1e-14 * target) {
    throw SharedError(ExitCode::numerics,
                      fmt::format("no step from t = {:.9g} is short enough for the bodies to meet "
                                  "time.tolerance. Check their loads and their units.",
                                  bodies_.now().time));
  }
  if (excess >= 1) return;
  if (flow_) flow_->commit_bodies(step.length);
  bodies_.commit({});
  last_step_ = step.length;
  steps_ += 1;
}

}  // namespace metachron
