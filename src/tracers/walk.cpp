#include "tracers/walk.hpp"

#include <numbers>
#include <numeric>

#include "support/nearest.hpp"

namespace metachron {
namespace {

using namespace triples;

/// A Brownian path strays so many standard deviations from its chord once in 3,000 times.
constexpr double straying = 2;
/// The share of a surface's radius of curvature that one part of a step may cover.
constexpr double of_absorbing_body = 0.05, of_reflecting_body = 0.15, of_rod = 0.5;
constexpr int most_halvings = 14;

/// A part of a step. Its noise is the Brownian path at its two ends, as a displacement.
struct Stretch {
  Pair shares;
  std::array<Index, 2> ticks;
  std::array<Triple, 2> noise;
  double spread;
};

class Journey {
 public:
  Journey(const WalkRules& rules, const WalkStep& step)
      : rules_(rules), step_(step), rods_fate_(rules.fate_at(Absorber::rods)) {
    for (int body = 0; body < std::ssize(step.changes); ++body) {
      const SixVector& change = step.changes[body];
      bodies_way_ =
          std::max(bodies_way_, length_of(change.linear) +
                                    length_of(change.angular) * step.bodies.all[body].shape().radius());
    }
  }

  void take(Walker& walker) {
    const Walker start = walker_ = walker;
    path_ = BrownianPath(rules_.seed, walker.number);
    planes_ = rules_.planes_around(walker.place[2]);
    const Stretch whole{{0, 1},
                        {step_.first_tick, step_.last_tick},
                        {noise_at(step_.first_tick), noise_at(step_.last_tick)},
                        step_.spread()};
    near_.clear();
    if (step_.swept != nullptr) {
      const Box chord = box_around(std::array{start.place, start.place + move_over(whole)});
      step_.swept->find(
          chord.widened(straying * whole.spread + rules_.tracers.radius + length_of(start.bend) / 4), near_);
    }
    cover(whole, 0, 0);
    Clearance rod = walker_.fate == free_fate ? from_rods() : Clearance{};
    if (step_.swept == nullptr && rod.distance < rules_.tracers.radius) {
      // Rejecting the noise of a step that ends in a rod keeps an even spread, as in Metropolis's method.
      walker_ = start;
      cover({{0, 1}, {0, 0}, {}, 0}, 0, 0);
      rod = from_rods();
    }
    if (walker_.fate == free_fate) leave_solids(start.place, rod);
    walker = walker_;
  }

 private:
  Triple noise_at(Index tick) const {
    if (step_.cell_variance == 0) return {};
    return std::sqrt(step_.cell_variance) * path_.at(tick, step_.first_tick);
  }

  Triple move_over(const Stretch& stretch) const {
    const auto [from, to] = stretch.shares;
    return (to - from) * (walker_.way + (to + from) * walker_.bend) + (stretch.noise[1] - stretch.noise[0]);
  }

  /// The way that a body's point at this place goes in the whole step.
  Triple way_of(int body, const Triple& point) const {
    if (step_.changes.empty()) return {};
    return step_.changes[body]
        .motion_at(step_.bodies.image_near(body, point) - step_.bodies.all[body].position())
        .linear;
  }

  Clearance from_body(int body, const Triple& point, double share, double reach = infinity) const {
    return step_.bodies.clearance(body, point + (1 - share) * way_of(body, point), reach);
  }

  Clearance from_bodies(const Triple& point, double share, double reach) const {
    if (step_.bodies.empty()) return {};
    if (step_.changes.empty()) return step_.bodies.least_clearance(point, reach);
    Clearance least;
    step_.bodies.near({point, reach + bodies_way_}, [&](int body) {
      if (const Clearance own = from_body(body, point, share, reach); own.distance < least.distance)
        least = own;
    });
    return least;
  }

  /// Of the capsules from `first` on, appends those that the particle may touch. Returns its longest way
  /// relative to any of them.
  double narrow_down(const Stretch& stretch, const Triple& move, std::size_t first) {
    const auto [from, to] = stretch.shares;
    const double margin = straying * stretch.spread + rules_.tracers.radius +
                          (to - from) * (to - from) * length_of(walker_.bend) / 4;
    double longest = 0;
    for (std::size_t i = first, last = near_.size(); i < last; ++i) {
      const Capsule* rod = near_[i];
      const Triple axis = rod->half - (1 - (from + to) / 2) * rod->turn,
                   way = move - (to - from) * rod->shift;
      const Triple apart =
          nearest_points(walker_.place - rod->middle + (1 - from) * rod->shift + axis, way, 2 * axis)
              .separation;
      const double swing = (to - from) / 2 * length_of(rod->turn), reach = rod->radius + margin + swing;
      if (dot(apart, apart) > reach * reach) continue;
      near_.push_back(rod);
      longest = std::max(longest, length_of(way - (stretch.noise[1] - stretch.noise[0])) + swing);
    }
    return longest;
  }

  void cover(const Stretch& stretch, int halvings, std::size_t first) {
    const auto [from, to] = stretch.shares;
    const Triple move = move_over(stretch);
    const std::size_t own = near_.size();
    const double past_rods = narrow_down(stretch, move, first);
    const double reach = length_of(move) + (to - from) * bodies_way_ + straying * stretch.spread + rules_.gap;
    Clearance body = from_bodies(walker_.place, from, reach);
    if (body.distance > reach) body = {};

    bool halves = stretch.spread > (planes_[1].height - planes_[0].height) / 4;
    if (near_.size() > own) halves |= std::max(stretch.spread, past_rods) > of_rod * rules_.rod_radius;
    Clearance beyond;
    if (body.body >= 0) {
      // A part that passed the middle of a thin wall would be pushed out of its other side.
      constexpr double least_cosine = 0.7, longest_jump = 0.4;
      beyond = from_body(body.body, walker_.place + move, to);
      halves |=
          (beyond.distance < 0 && dot(beyond.normal, body.normal) < least_cosine) ||
          length_of(move - (to - from) * way_of(body.body, walker_.place)) > longest_jump * rules_.body_size;
      const bool absorbs = rules_.fate_at(Absorber::bodies, body.body) != free_fate;
      const Triple drift =
          move - (stretch.noise[1] - stretch.noise[0]) - (to - from) * way_of(body.body, walker_.place);
      halves |= stretch.spread > (absorbs ? of_absorbing_body : of_reflecting_body) * rules_.body_size ||
                length_of(drift) > of_reflecting_body * rules_.body_size;
    }
    if (halves && halvings < most_halvings) {
      const Index tick = std::midpoint(stretch.ticks[0], stretch.ticks[1]);
      const Triple noise = stretch.spread > 0 ? noise_at(tick) : Triple{};
      const double middle = (from + to) / 2, spread = stretch.spread / std::numbers::sqrt2;
      cover({{from, middle}, {stretch.ticks[0], tick}, {stretch.noise[0], noise}, spread}, halvings + 1, own);
      if (walker_.fate == free_fate)
        cover({{middle, to}, {tick, stretch.ticks[1]}, {noise, stretch.noise[1]}, spread}, halvings + 1, own);
    } else {
      go(stretch, move, {body, beyond}, std::span(near_).subspan(own));
    }
    near_.resize(own);
  }

  /// Takes a part of the step in which each surface is as good as flat. `body` is the nearest, at its two
  /// ends.
  void go(const Stretch& stretch, const Triple& move, const std::array<Clearance, 2>& body,
          std::span<const Capsule* const> rods) {
    const auto [from, to] = stretch.shares;
    const Triple start = walker_.place;
    walker_.place = start + move;
    double before = infinity;
    Clearance after;
    for (const Capsule* rod : rods) {
      const double first = rod->clearance(start, from).distance;
      const Clearance second = rod->clearance(walker_.place, to);
      if (first + second.distance < before + after.distance)
        std::tie(before, after) = std::pair(first, second);
    }
    const double radius = rules_.tracers.radius;
    if (!rods.empty()) meet(stretch, 0, before - radius, after.distance - radius, after.normal, rods_fate_);
    if (const int number = body[0].body; number >= 0) {
      after = rods.empty() ? body[1] : from_body(number, walker_.place, to);
      meet(stretch, 1, body[0].distance - rules_.gap, after.distance - rules_.gap, after.normal,
           rules_.fate_at(Absorber::bodies, number));
    }
    for (int side = 0; side < 2; ++side) {
      const auto [height, fate] = planes_[side];
      const double up = side == 0 ? 1 : -1;
      if (std::isfinite(height))
        meet(stretch, 2 + side, up * (start[2] - height), up * (walker_.place[2] - height), {0, 0, up}, fate);
    }
  }

  /// `which` tells a stretch's surfaces apart.
  void meet(const Stretch& stretch, int which, double before, double after, const Triple& normal, int fate) {
    constexpr double negligible_exponent = 16;
    const double variance = stretch.spread * stretch.spread, start = std::max(before, 0.0);
    if (walker_.fate != free_fate || (after >= 0 && 2 * start * after >= negligible_exponent * variance))
      return;
    const double luck = variance > 0 ? std::log(path_.uniform(stretch.ticks[0], which)) : 0;
    const double closest =
        (start + after - std::sqrt((after - start) * (after - start) - 2 * variance * luck)) / 2;
    if (closest >= 0) return;
    walker_.fate = fate;
    walker_.place = walker_.place - (fate == free_fate ? closest : after) * normal;
  }

  Clearance from_rods() const {
    return step_.rods != nullptr ? step_.rods->nearest(walker_.place) : Clearance{};
  }

  /// One surface may have pushed the particle into another. Rods that overlap may keep it.
  void leave_solids(const Triple& start, Clearance rod) {
    constexpr int most_pushes = 3;
    Triple& place = walker_.place;
    const double radius = rules_.tracers.radius;
    for (int push = 0; push < most_pushes && rod.distance < radius && rods_fate_ == free_fate; ++push) {
      place = place + (radius - rod.distance + 1e-9 * rules_.rod_radius) * rod.normal;
      rod = from_rods();
    }
    for (int push = 0;; ++push) {
      place[2] = std::clamp(place[2], planes_[0].height, planes_[1].height);
      const Clearance body = from_bodies(place, 1, rules_.gap);
      constexpr double nearly = 0.999;
      if (body.distance >= nearly * rules_.gap) return;
      if (push == most_pushes) break;
      place = place + (rules_.gap - body.distance) * body.normal;
    }
    // It is wedged. A free body that has overtaken its start takes it along.
    if (from_bodies(start, 1, 0).distance > 0) place = start;
  }

  const WalkRules& rules_;
  const WalkStep& step_;
  int rods_fate_;
  double bodies_way_ = 0;

  Walker walker_{};
  BrownianPath path_{0, 0};
  std::array<WalkRules::Plane, 2> planes_{};
  /// A stack: the capsules near the step, then those near its present half, and so on.
  std::vector<const Capsule*> near_;
};

}  // namespace

WalkRules::WalkRules(const Physics& physics, double its_body_size)
    : tracers(physics.fluid.tracers),
      seed(physics.beat.seed),
      body_size(its_body_size),
      gap(physics.bodies.empty() ? 0 : std::max(tracers.radius, 1e-6 * body_size)),
      rod_radius(physics.rod.radius * std::min(physics.rod.taper, 1.0) *
                     physics.carpet.variations().least.radius +
                 tracers.radius) {
  const Layers fluids = physics.fluid.steady_layers();
  const Plane bottom{physics.fluid.wall ? tracers.radius : -infinity, fate_at(Absorber::wall)};
  const Plane top{fluids.depth - tracers.radius, fate_at(Absorber::top)};
  layers[0] = {bottom, top};
  // An interface that yields lets them pass, unless it keeps them.
  const int in_mucus = fate_at(Absorber::mucus);
  if (!physics.fluid.layers.has_mucus() && in_mucus == free_fate) return;
  interface = fluids.ceiling;
  layers[0][1] = {interface - tracers.radius, in_mucus};
  layers[1] = {Plane{std::nextafter(interface, infinity) + tracers.radius, in_mucus}, top};
}

int WalkRules::fate_at(Absorber::Kind kind, int body) const {
  for (int i = 0; i < std::ssize(tracers.absorbers); ++i) {
    const Absorber& absorber = tracers.absorbers[i];
    if (absorber.kind == kind && (absorber.body < 0 || absorber.body == body)) return i + 1;
  }
  return free_fate;
}

bool WalkRules::follows_rods(double spread) const {
  constexpr double hardly = 0.1;
  return fate_at(Absorber::rods) != free_fate || spread <= hardly * rod_radius;
}

double WalkStep::spread() const {
  return std::sqrt(cell_variance * static_cast<double>(last_tick - first_tick) /
                   BrownianPath::ticks_per_cell);
}

Box reach_of(const Walker& walker, const WalkRules& rules, const WalkStep& step) {
  constexpr double most_deviations = 9;
  return box_around(std::array{walker.place, walker.place + walker.way + walker.bend})
      .widened(most_deviations * step.spread() + length_of(walker.bend) + 2 * rules.rod_radius);
}

void walk(std::span<Walker> walkers, const WalkRules& rules, const WalkStep& step) {
  Journey journey(rules, step);
  for (Walker& walker : walkers) journey.take(walker);
}

}  // namespace metachron
