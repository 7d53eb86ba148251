#include "physics/free_bodies.hpp"

#include <fmt/format.h>

#include <bit>

#include "physics/body_loads.hpp"

namespace metachron {
namespace {

using namespace triples;

struct StoredBody {
  Placement place;
  MovingBodies::State state;
};
using StoredNumbers = std::array<double, sizeof(StoredBody) / sizeof(double)>;

double thickness_of(const Body& body) {
  const Box& box = body.shape().box();
  return std::min({box.side(0), box.side(1), box.side(2)});
}

}  // namespace

FreeBodies::FreeBodies(const Carpet& carpet, const Physics& physics, const TotalsLayout& marks)
    : fluid_(physics.fluid),
      background_(physics),
      marks_(marks),
      period_(marks.period > 0 ? marks.period : 1 / carpet.highest_frequency()),
      guessed_(physics.bodies) {
  now_.bodies = physics.bodies;
  std::vector<double> rods(size());
  for (Index local = 0; local < carpet.local_rods(); ++local) {
    if (carpet.root(local).body >= 0) rods[static_cast<int>(carpet.root(local).body)] += 1;
  }
  carpet.ranks().reduce(rods, MPI_SUM);
  now_.rods.assign(rods.begin(), rods.end());
  now_.states.resize(size());
  for (int number = 0; number < size(); ++number) {
    const Body& body = physics.bodies.all[number];
    first_.push_back(body.placement());
    now_.tracks.emplace_back(body.is_free() ? marks.marks_per_beat : 0);
    if (!body.is_free() || (number > 0 && physics.bodies.all[number - 1].drive() == body.drive())) continue;
    FormulaTable table;
    for (int c = 0; c < 3; ++c) {
      for (const Formula& formula : {body.drive()->force[c], body.drive()->torque[c]}) {
        if (formula.uses().meets(of_time)) table.add({formula, body.drive()->section});
      }
    }
    if (table.is_empty()) continue;
    formulas_.push_back(std::move(table));
    driven_.push_back(number);
  }
  guesses_ = motions_ = std::vector<SixVector>(size());
  own_.resize(size());
  mobilities_.resize(size());
  margins_.resize(size());
}

Triple FreeBodies::offset_of(int body, const Triple& first_place) const {
  const Placement now = now_.bodies.all[body].placement();
  const Triple arm = first_place - first_[body].position;
  return (now.position - first_[body].position) +
         (now.orientation(first_[body].orientation.inverse()(arm)) - arm);
}

double FreeBodies::step_in_sight(double end) const {
  double look = end;
  for (std::size_t i = 0; i < formulas_.size(); ++i)
    look = formulas_[i].next_look({now_.bodies.all[driven_[i]].position(), {}}, now_.time, look);
  return look < end ? std::min(look - now_.time, 0.999 * (end - now_.time)) : 0;
}

void FreeBodies::begin(const StepTimes& step, bool is_curved) {
  step_ = step;
  ratio_ = step.last_length > 0 ? step.length / step.last_length : 0;
  memory_ = ratio_ * ratio_ / (1 + 2 * ratio_);
  const double of_change = is_curved ? -memory_ - ratio_ * ratio_ : ratio_ - memory_;
  const double of_motion = is_curved && ratio_ > 0 ? step.length * (1 + ratio_) : 0;
  for (int body = 0; body < size(); ++body) {
    const MovingBodies::State& state = now_.states[body];
    motions_[body] = ratio_ > 0
                         ? state.change.times(of_change / step.beta).plus(of_motion / step.beta, state.motion)
                         : SixVector{};
  }
  place();
}

void FreeBodies::correct() {
  place();
}

/// Takes the motions as the guess.
void FreeBodies::place() {
  constexpr double margin_per_thickness = 0.1;
  guesses_ = motions_;
  try {
    for (int number = 0; number < size(); ++number) {
      Body& body = guessed_.all[number];
      if (!body.is_free()) continue;
      body.move_to(at_end(number));
      margins_[number] =
          2 * travel(number, change(number, guesses_[number])) + margin_per_thickness * thickness_of(body);
      own_[number] = load_of_drive(body, step_.end, guesses_[number], step_.beta);
      if (fluid_.model == FluidModel::local)
        own_[number] += load_of_local_drag(body, background_, fluid_.viscosity, step_.end);
    }
  } catch (const Error& error) {
    throw SharedError(error.code(), error.what());
  }
  find_contacts();
}

Placement FreeBodies::toward_guess(int body, double share) const {
  return now_.bodies.all[body].placement().moved(change(body, guesses_[body]).times(share));
}

/// The furthest that any of its points goes.
double FreeBodies::travel(int body, const SixVector& change) const {
  return length_of(change.linear) +
         std::min(length_of(change.angular), 2.0) * now_.bodies.all[body].shape().radius();
}

/// The gaps are linearised at the guess, or short of it if that might lie beyond a solid. One that is under
/// its film need not widen, and one under half of that does so slowly.
void FreeBodies::find_contacts() {
  constexpr double most_travel = 0.2, recovery = 0.1;  // of a thickness, and of the bodies' last speed
  Bodies aimed = guessed_;
  std::vector<SixVector> aims(size()), coasts(size());
  for (int body = 0; body < size(); ++body) {
    const SixVector guess = change(body, guesses_[body]);
    const double share = std::min(most_travel * thickness_of(aimed.all[body]) / travel(body, guess), 1.0);
    aims[body] = guess.times(share);
    coasts[body] = change(body, {});
    if (share < 1) aimed.all[body].move_to(toward_guess(body, share));
  }
  aimed.index();
  contacts_ = find_body_contacts(aimed, fluid_, margins_);
  least_rates_.clear();
  for (const BodyContact& contact : contacts_) {
    const double start = contact.gap - contact.widening(aims);
    double speed = 0;
    for (const int body : contact.bodies)
      speed += body < 0 ? 0 : travel(body, now_.states[body].motion.times(step_.length));
    const double least =
        std::min(contact.film, std::max(start, std::min(contact.film / 2, start + recovery * speed)));
    least_rates_.push_back((least - start - contact.widening(coasts)) / step_.beta);
  }
}

void FreeBodies::balance(std::span<const BaseResponse> others) {
  std::vector<SixVector> unhindered(size());
  for (int body = 0; body < size(); ++body) {
    if (!guessed_.all[body].is_free()) continue;
    BaseResponse whole = own_[body];
    whole += others[body];
    mobilities_[body] = whole.impedance.inverse();
    unhindered[body] = mobilities_[body] * whole.load;
  }
  constexpr int most_searches = 4;
  for (int search = 1;; ++search) {
    motions_ = unhindered;
    contact_forces_.solve(contacts_, least_rates_, mobilities_, motions_);
    bool goes_further = false;
    for (int body = 0; body < size(); ++body) {
      const double way = travel(body, change(body, motions_[body]));
      if (!(way > margins_[body] && std::isfinite(way))) continue;
      margins_[body] = 2 * way;
      goes_further = true;
    }
    if (!goes_further || search == most_searches) return;
    find_contacts();
  }
}

std::vector<SixVector> FreeBodies::driven_motions() const {
  std::vector<SixVector> motions(size());
  for (int body = 0; body < size(); ++body) motions[body] = mobilities_[body] * own_[body].load;
  return motions;
}

void FreeBodies::respond(std::span<SixVector> values) const {
  for (int body = 0; body < size(); ++body) values[body] = mobilities_[body] * values[body];
  contact_forces_.hold(values);
}

/// As ErrorGauge.
double FreeBodies::error_of_particles(double length) const {
  const double of_change = (memory_ + ratio_ * ratio_) / step_.beta,
               share = step_.beta * (1 + ratio_) / (2 + 3 * ratio_);
  double largest = 0;
  for (int body = 0; body < size(); ++body) {
    if (now_.rods[body] > 0) continue;
    const MovingBodies::State& state = now_.states[body];
    const SixVector gap =
        motions_[body].plus(of_change, state.change).plus(-1 - 2 * ratio_, state.motion).times(share);
    const double radius = now_.bodies.all[body].shape().radius();
    const double error =
        std::max(length_of(gap.linear), radius * length_of(gap.angular)) / std::min(length, radius);
    largest = std::isnan(error) ? infinity : std::max(largest, error);
  }
  return largest;
}

void FreeBodies::commit(std::span<const double> cycles) {
  now_.time = step_.end;
  for (int body = 0; body < size(); ++body) {
    if (!now_.bodies.all[body].is_free()) continue;
    const SixVector by = change(body, motions_[body]);
    if (!std::isfinite(by.dot(by))) {
      throw SharedError(
          ExitCode::numerics,
          fmt::format("the motion of body {} is not finite at t = {:.9g}. Check its loads and their units.",
                      body, step_.end));
    }
    now_.bodies.all[body].move_to(at_end(body));
    MovingBodies::State& state = now_.states[body];
    state = {motions_[body], by, state.whole_turn + by.angular};
    Track& track = now_.tracks[body];
    track.add_step(now_.waypoint(body), step_.length, by, state.motion,
                   now_.rods[body] > 0 ? cycles[body] : track.cycles() + step_.length / period_);
  }
  now_.bodies.index();
}

void FreeBodies::adopt_motions() {
  for (int body = 0; body < size(); ++body) now_.states[body].motion = motions_[body];
}

/// The tracks' name tells what their marks divide, as that of the rods' does.
std::vector<SharedState> FreeBodies::states() {
  const auto save = [this] {
    std::vector<double> numbers{now_.time};
    for (int body = 0; body < size(); ++body) {
      std::ranges::copy(
          std::bit_cast<StoredNumbers>(StoredBody{now_.bodies.all[body].placement(), now_.states[body]}),
          std::back_inserter(numbers));
    }
    return numbers;
  };
  const auto load = [this](std::span<const double> numbers) {
    now_.time = numbers.front();
    StoredNumbers row{};
    for (int body = 0; body < size(); ++body) {
      std::copy_n(numbers.begin() + 1 + body * std::ssize(row), row.size(), row.begin());
      const auto stored = std::bit_cast<StoredBody>(row);
      if (now_.bodies.all[body].is_free()) now_.bodies.all[body].move_to(stored.place);
      now_.states[body] = stored.state;
    }
    now_.bodies.index();
  };
  const auto save_tracks = [this] {
    std::vector<double> numbers;
    for (Track& track : now_.tracks) std::ranges::copy(track.numbers(), std::back_inserter(numbers));
    return numbers;
  };
  const auto load_tracks = [this](std::span<const double> numbers) {
    for (Track& track : now_.tracks) {
      std::ranges::copy(numbers.first(track.numbers().size()), track.numbers().begin());
      numbers = numbers.subspan(track.numbers().size());
    }
  };
  return {{"bodies", save, load}, {"bodies_" + name_of_marks(marks_), save_tracks, load_tracks}};
}

}  // namespace metachron
