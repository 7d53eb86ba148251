#include "physics/contact/contact_term.hpp"

#include <fmt/format.h>

#include "physics/coupled_rods.hpp"
#include "physics/fluid/drag.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

namespace {

/// After the first of these passes any allowed motion will do, and after the second the step is cut.
constexpr int close_passes = 3, most_passes = 12;

/// Under strong forces, normals that were extrapolated all the way to the step's end would set the rods
/// chattering.
constexpr double first_aim = 0.5;

/// Within the time of one whole step.
constexpr Index cuts_of_a_jam = 50;

/// As a share of the most.
constexpr double least_slack = 3e-3;

/// In radians. Where rods snap free, the forces act on a geometry that is far from the true one, and a step
/// that kept them would leave the next a worse guess yet. It is cut at the first angle, and at the second
/// before it is solved.
constexpr double most_unforeseen_turn = 0.3, most_turn_to_solve = 0.45;

}  // namespace

ContactTerm::ContactTerm(const Carpet& carpet, const Physics& physics, std::optional<double> tolerance)
    : carpet_(carpet),
      rod_(physics.typical_rod()),
      drag_(surroundings(physics.fluid, rod_).drag.front().normal),
      frequency_(
          physics.beat.type == BeatType::none || physics.contact.is_easing ? 0 : carpet.highest_frequency()),
      keeps_rods_apart_(physics.contact.rods),
      tolerance_(tolerance),
      search_(carpet, physics),
      solver_(carpet.ranks(), carpet.local_rods(), rod_.segments, physics.beat.freedom()),
      record_(carpet.local_rods(), rod_.segments) {
  if (tolerance) pace_.emplace(carpet.ranks(), rod_, *tolerance);
}

/// As measured in an airway lawn, with the second term that eases the start.
double ContactTerm::bytes_per_rod(int segments) {
  constexpr double per_node = 1600;
  return per_node * (segments + 1);
}

double ContactTerm::stored_bytes_per_rod(int segments) {
  return ContactRecord::bytes_per_rod(segments);
}

/// Any limit on the turn, however high, lets a fixed step be cut.
void ContactTerm::limit_steps(StepRule& rule) const {
  constexpr double any_turn = 1e100;
  if (!rule.estimates_error() && rule.most_turn == 0) rule.most_turn = any_turn;
}

void ContactTerm::adapt_step(StepRule& rule) const {
  // Steps that grow fast prolong an impact's jump in velocity, and with inertia would add energy.
  if (pressed_before_ || passes_ > 0) rule.most_growth = has_inertia() ? 1.2 : 1.4;
  if (!pace_) return;
  pace_->adapt(rule, pressed_before_);
  if (!pressed_before_) return;
  rule.curved_guess = false;
  // Twist, which is far quicker than bending, all but jumps with the forces.
  constexpr double twist_discount = 100;
  rule.twist_decay_rate += twist_discount / step_.length;
  // However small the motion is, no error can be told from the least slack.
  constexpr double motion_per_slack = 30;
  rule.least_motion = std::max(rule.least_motion,
                               motion_per_slack * least_slack * most_slack() / (*tolerance_ * rod_.length));
}

void ContactTerm::guess(const StepTimes& step) {
  step_ = step;
  forces_ = record_.node_forces();
  solver_.release_bodies();
  const double pressed_rods = carpet_.ranks().sum(static_cast<double>(record_.pressed_rods(forces_).size()));
  pressed_before_ = pressed_rods > 0;
  if (pace_) pace_->begin(pressed_rods);
  usual_step_ = carpet_.ranks().max(record_.usual_step());
  has_set_ = has_pressed_ = false;
  passes_ = 0;
  search_.begin();
  attempts_ += 1;
}

bool ContactTerm::place(CoupledRods& rods) {
  // What a rod sets against a motion of its tip, roughly.
  const double length = rod_.length, beta = step_.beta;
  const double own = (beta * rod_.bending_stiffness + rod_.internal_viscosity) / std::pow(length, 3) +
                     rod_.mass_per_length * length / beta;
  solver_.factors().set_drag_unit(own + drag_ * length);
  rods.sweep({.factors = &solver_.factors(),
              .start_nodes = search_.own(&Paths::start),
              .guessed_nodes = search_.own(&Paths::guess),
              .end_nodes = search_.own(&Paths::end)});
  solver_.take_factors(beta);
  if (rods.bases() != nullptr) {
    search_.follow(*rods.bases(), first_aim);
    solver_.follow(*rods.bases(), search_.paths());
  }
  read_revision_ = rods.revision();
  const std::span<Triple> start = search_.own(&Paths::start), guess = search_.own(&Paths::guess);
  for (std::size_t i = 0; i < guess.size(); ++i) guess[i] = between(start[i], guess[i], first_aim);
  for (const auto nodes : {&Paths::start, &Paths::guess, &Paths::end}) search_.shift(nodes);

  // The more the rods drift with the flow, the longer the chains of them that an answer must hold.
  constexpr double stiff_iterations = 6, per_drift = 0.25, most_iterations = 64;
  answer_iterations_ = static_cast<int>(
      std::min(stiff_iterations * std::sqrt(1 + per_drift * drag_ * length / own), most_iterations));
  passes_ = 0;
  constexpr double share_of_beat = 1.0 / 200, share_of_bending = 0.1;
  least_recovery_time_ = frequency_ > 0 ? share_of_beat / frequency_ : share_of_bending * rods.bending_time();
  return rods.is_sound();
}

void ContactTerm::add(Index local, Column<double> exchange) const {
  const Triple* forces = &forces_[local * (rod_.segments + 1) + 1];
  for (Index j = 0; j < rod_.segments; ++j) exchange.set_triple(ExchangeLayout::node_force(j), forces[j]);
  exchange.set_triple(ExchangeLayout::base_force, forces[-1]);
}

void ContactTerm::add_to_bodies(std::span<BaseResponse> bodies) const {
  const std::span<const SixVector> loads = solver_.body_loads();
  for (std::size_t body = 0; body < loads.size(); ++body) bodies[body].load += loads[body];
}

/// Each turn is one pass.
CouplingTerm::Turn ContactTerm::solve(CoupledRods& rods, const Linearisation& /*other*/) {
  holds_ = false;
  if (!read_end(rods)) return give_up();
  if (pressed_before_ && !has_set_) {
    press_first(rods);
  } else if (!press_again(rods)) {
    if (passes_ > 0 && unforeseen_turn() > most_unforeseen_turn) return give_up();
    if (pace_) {
      pace_->note_solution(search_.paths(), carpet_.local_rods(), record_.pressed_rods(forces_),
                           record_.changed_rods(set_.contacts()), rods.share_of_full_motion());
    }
    return {Solved::already, {has_pressed_ ? this : nullptr, false}};
  }
  if (passes_ > most_passes || (passes_ >= close_passes && unforeseen_turn() > most_turn_to_solve))
    return give_up();
  return {Solved::partly, {this, passes_ <= close_passes}};
}

CouplingTerm::Turn ContactTerm::give_up() {
  failures_ += 1;
  cut_times_.push_back(step_.end - step_.length);
  if (std::ssize(cut_times_) > cuts_of_a_jam) cut_times_.pop_front();
  return {Solved::failed};
}

/// The largest angle between a segment at the step's end and in the geometry with which the step was solved.
double ContactTerm::unforeseen_turn() const {
  const Paths& paths = search_.paths();
  double largest = 0;
  const auto off = [&](std::size_t i) {
    return paths.end[i] - between(paths.start[i], paths.guess[i], 1 / first_aim);
  };
  for (std::size_t root = 0; root < forces_.size(); root += paths.nodes()) {
    const double per_length = 1 / paths.sizes[root / paths.nodes()].segment;
    for (std::size_t i = root; i < root + rod_.segments; ++i) {
      const Triple turn = per_length * (off(i + 1) - off(i));
      largest = std::max(largest, dot(turn, turn));
    }
  }
  return std::sqrt(carpet_.ranks().max(largest));
}

bool ContactTerm::read_end(CoupledRods& rods) {
  if (read_revision_ == rods.revision()) return true;
  rods.sweep({.end_nodes = search_.own(&Paths::end)});
  search_.shift(&Paths::end);
  if (rods.bases() != nullptr) search_.follow_end(*rods.bases());
  read_revision_ = rods.revision();
  return rods.is_sound();
}

/// With inertia, BDF2 would throw back a rod that stops at once, faster than it came. If a gap keeps a third
/// of its size, the contact force does no positive work. An overlap is undone gently then.
///
/// So it is in steps that were cut. Wedged rods must move far to undo a small overlap, and if they did so in
/// each step however short, they would make new ones as fast. Nor may the forces, and with them the power,
/// grow without bound as chosen steps shrink.
void ContactTerm::search(ContactSearch::Nodes aim) {
  constexpr double inert_braking = 1.0 / 3, inert_recovery = 0.3, haste_if_deep = 4;
  const auto recovery = [&](double earlier_step) {
    return (has_inertia() ? inert_recovery : 1) * step_.length / std::max(step_.length, earlier_step);
  };
  const double last_step = step_.last_length > 0 ? step_.last_length : usual_step_;
  search_.find(aim, {recovery(std::max(usual_step_, least_recovery_time_)),
                     recovery(std::max(last_step, least_recovery_time_ / haste_if_deep)),
                     has_inertia() ? inert_braking : 0});
}

/// The misfit that a step may keep, if the nodes have gone this share of their way at `aim`. It is small
/// beside their motion, so that it is no noise in the velocities, and rods that come to rest just touch.
double ContactTerm::slack_for(ContactSearch::Nodes aim, double share) const {
  constexpr double per_motion = 0.06;
  const Paths& paths = search_.paths();
  double largest = 0;
  for (std::size_t i = 0; i < forces_.size(); ++i) {
    const Triple motion = (paths.*aim)[i] - paths.start[i];
    largest = std::max(largest, dot(motion, motion));
  }
  const double motion = std::sqrt(carpet_.ranks().max(largest)) / share;
  const double most = std::min(most_slack(), pace_ ? pace_->most_slack() : slack_of_fixed_step());
  return std::clamp(per_motion * motion, std::min(least_slack * most_slack(), most), most);
}

/// It shrinks like the step's own error. A slack that only kept pace with the motion would leave the same
/// noise in the velocities at any step, and wedged rods magnify that into a false power.
double ContactTerm::slack_of_fixed_step() const {
  constexpr double per_squared_beat = 40;  // rod lengths
  if (frequency_ == 0) return most_slack();
  const double beats = frequency_ * std::max(step_.length, usual_step_);
  return std::max(per_squared_beat * beats * beats * rod_.length, least_slack * most_slack());
}

double ContactTerm::most_slack() const {
  constexpr double per_tolerance = 3;
  return std::min(search_.allowed_overlap(), per_tolerance * tolerance_.value_or(1) * rod_.length);
}

/// Where the last step's forces alone would take the rods is a far worse guess than where they were heading.
void ContactTerm::press_first(CoupledRods& rods) {
  search(&Paths::guess);
  set_.start(search_.paths(), search_.contacts(), record_.memory());
  has_set_ = true;
  solver_.misfit(set_.contacts(), search_.ghosts());
  press(rods, step_.last_length > 0 ? slack_for(&Paths::guess, first_aim) : slack_for(&Paths::end, 1));
}

/// Returns false if there is no need.
bool ContactTerm::press_again(CoupledRods& rods) {
  search(&Paths::end);
  const double slack = slack_for(&Paths::end, 1);
  bool releases = false;
  if (std::exchange(has_set_, true)) {
    releases = set_.renew(search_.paths(), search_.contacts(), slack, passes_ <= 1);
  } else {
    set_.start(search_.paths(), search_.contacts(), record_.memory());
  }
  releases = carpet_.ranks().max(releases ? 1 : 0) > 0;
  const double misfit = solver_.misfit(set_.contacts(), search_.ghosts());
  const bool is_close = passes_ >= close_passes || misfit <= (passes_ > 0 ? slack : 0);
  if (search_.is_allowed() && !releases && is_close) return false;
  press(rods, slack);
  return true;
}

void ContactTerm::press(CoupledRods& rods, double slack) {
  // The rest is for the geometry's change.
  constexpr double solver_share = 0.6;
  const int iterations = solver_.solve(set_.contacts(), search_.ghosts(), solver_share * slack, forces_);
  // What a further pass has moved, the next answer must be able to hold.
  if (passes_ > 1)
    answer_iterations_ =
        std::clamp(answer_iterations_ + answer_iterations_ / 4, iterations, ForceSolver::most_iterations);
  iterations_ += iterations;
  passes_ += 1;
  all_passes_ += 1;
  has_pressed_ = true;
  rods.note_change();
}

void ContactTerm::answer(std::span<Triple> velocities) {
  if (!std::exchange(holds_, true)) solver_.hold(set_.contacts(), search_.ghosts());
  solver_.answer(velocities, answer_iterations_);
}

void ContactTerm::keep_answer(double factor) {
  solver_.keep_answer(factor, set_.contacts(), forces_);
}

void ContactTerm::commit(const CoupledRods& rods) {
  record_.note_work(forces_, solver_.body_loads(), rods);
  constexpr double fading = 0.95;
  record_.note_step(search_, set_.contacts(), forces_, std::max(step_.length, fading * usual_step_));
  longest_step_ = std::max(longest_step_, step_.length);
}

/// Rods that are jammed would creep on forever: in ever shorter steps, or in short ones that keep being cut.
int ContactTerm::retries(const StepRule& rule) const {
  constexpr double shortest_share = 1e-6, share_of_run = 0.1;
  constexpr int most_cuts = 20;
  const bool crawls =
      std::ssize(cut_times_) == cuts_of_a_jam &&
      cut_times_.back() - cut_times_.front() < std::min(rule.longest, share_of_run * step_.end);
  return step_.length > shortest_share * longest_step_ && !crawls ? most_cuts : 0;
}

/// Extrapolation may keep wedged rods chattering, at any length of step.
bool ContactTerm::blames_history() const {
  return step_.length < usual_step_ / 2;
}

std::string ContactTerm::cure_for_jam() const {
  if (!keeps_rods_apart_) return "Raise contact.overlap or rod.segments, or check the loads.";
  return fmt::format("{}, raise contact.overlap or rod.segments, or check the loads.",
                     rod_.model == RodModel::planar ? "Let them step aside with rod.model = \"spatial\""
                                                    : "Set the roots further apart");
}

std::string ContactTerm::explain_failure(double time) const {
  return fmt::format(
      "no contact force keeps {} apart in the step from t = {:.9g}, however short. They may be jammed. {}",
      search_.name_closest(), time, cure_for_jam());
}

std::string ContactTerm::hindrance() const {
  if (!pressed_before_) return {};
  return fmt::format("Rods may be wedged in contact, most of all {}. {}", search_.name_closest(),
                     cure_for_jam());
}

std::map<std::string, double> ContactTerm::figures() const {
  const double steps = std::max(attempts_, 1.0);
  return {{"contact_passes_per_step", all_passes_ / steps},
          {"contact_iterations_per_step", iterations_ / steps},
          {"steps_cut_for_contact", failures_}};
}

}  // namespace metachron
