#include "tracers/particle_mover.hpp"

#include "carpet/extent.hpp"
#include "parallel/regrouping.hpp"
#include "support/periodic.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr const char* mover_part = "particles";

/// It does not depend on the frames. Paths are quickest to find if steps halve a cell, or fill whole ones, as
/// they do by default.
double cell_of_noise(const Problem& problem, const TracerScales& scales) {
  if (const std::optional<double> step = problem.time.step)
    return *step * std::max(std::floor(scales.step / *step + 1e-6), 1.0);
  constexpr double default_frames_per_beat = 40;
  if (problem.beat.type == BeatType::none) return scales.step;
  const double frame = 1 / (default_frames_per_beat * problem.beat.frequency);
  return frame / std::ceil(frame / scales.step - 1e-6);
}

}  // namespace

ParticleMover::ParticleMover(const Problem& problem, const Carpet& carpet, const TracerScales& scales,
                             double step)
    : problem_(problem),
      carpet_(carpet),
      rules_(problem, scales.body_size),
      period_(CarpetExtent(problem.carpet, problem.rod.length).period),
      step_(step),
      cell_(cell_of_noise(problem, scales)),
      shapes_(problem, carpet) {}

std::vector<SixVector> ParticleMover::follow_bodies(const RodSource& rods) {
  const MovingBodies* moving = rods.moving_bodies();
  std::vector<SixVector> changes;
  std::vector<Placement> placements;
  for (int body = 0; moving != nullptr && body < moving->bodies.size(); ++body) {
    const Placement& now = placements.emplace_back(moving->bodies.all[body].placement());
    const Placement& before = placements_.empty() ? now : placements_[body];
    changes.push_back(
        {now.position - before.position, (now.orientation * before.orientation.inverse()).turn()});
  }
  placements_ = std::move(placements);
  return changes;
}

void ParticleMover::start(const RodSource& rods) {
  shapes_.follow(rods);
  follow_bodies(rods);
}

std::vector<char> ParticleMover::touch_rods(const RodSource& rods, std::vector<Triple> points) {
  const double radius = rules_.tracers.radius;
  for (Triple& point : points) point = in_first_cell(point, period_);
  const Regrouping blocks(carpet_.ranks(), std::move(points));
  const CapsuleCells cells(carpet_.ranks(), shapes_.follow(rods), box_around(blocks.points()), period_,
                           radius);
  std::vector<char> touch;
  for (const Triple& point : blocks.points()) touch.push_back(cells.nearest(point).distance < radius ? 1 : 0);
  return blocks.send_home(std::move(touch));
}

void ParticleMover::move(std::vector<Walker>& walkers, const RodSource& rods, double time) {
  // The paths are read at times that are rounded to about this share of a step, which spares halvings.
  constexpr double resolution = 1.0 / 64;
  const double ticks_per_time = BrownianPath::ticks_per_cell / cell_;
  const double grain =
      std::exp2(std::max(std::round(std::log2(resolution * std::min(step_, cell_) * ticks_per_time)), 0.0));
  const Index tick = std::max(static_cast<Index>(grain * std::round(time * ticks_per_time / grain)), tick_);
  const std::vector<SixVector> changes = follow_bodies(rods);
  WalkStep step{std::exchange(tick_, tick), tick, 2 * rules_.tracers.diffusivity * cell_,
                present_bodies(rods, problem_.bodies), changes};
  const Ranks& ranks = carpet_.ranks();
  if (carpet_.total_rods() == 0) return ranks.together([&] { walk(walkers, rules_, step); });

  std::vector<Triple> offsets(walkers.size()), homes(walkers.size());
  for (std::size_t i = 0; i < walkers.size(); ++i) {
    homes[i] = in_first_cell(walkers[i].place, period_);
    offsets[i] = std::exchange(walkers[i].place, homes[i]) - homes[i];
  }
  const Regrouping blocks(ranks, std::move(homes));
  walkers = blocks.send_along(std::move(walkers));
  Box box;
  for (const Walker& walker : walkers) box.include(reach_of(walker, rules_, step));
  const std::vector<Capsule> own = shapes_.follow(rods);
  const CapsuleCells cells(ranks, own, box, period_, rules_.tracers.radius);
  step.rods = &cells;
  std::optional<SweptCapsules> swept;
  if (rules_.follows_rods(step.spread())) step.swept = &swept.emplace(ranks, own, box, period_);
  ranks.together([&] { walk(walkers, rules_, step); });
  walkers = blocks.send_home(std::move(walkers));
  for (std::size_t i = 0; i < walkers.size(); ++i) walkers[i].place = walkers[i].place + offsets[i];
}

void ParticleMover::save(StateParts& parts) const {
  std::vector<double>& part = parts[mover_part] = {cell_, static_cast<double>(tick_)};
  for (const auto& [position, orientation] : placements_) {
    part.insert(part.end(), position.begin(), position.end());
    std::ranges::copy(orientation.numbers(), std::back_inserter(part));
  }
}

void ParticleMover::save_shared(SharedArrays& arrays) const {
  if (carpet_.total_rods() > 0) shapes_.save_shared(arrays);
}

/// Other cells would use the noise of the past again, so they stay, whatever the restart has changed.
void ParticleMover::resume(const RunState& state, const Checkpoints& checkpoints) {
  const std::vector<double>& part = state.parts.at(mover_part);
  cell_ = part[0];
  tick_ = static_cast<Index>(part[1]);
  for (auto x = part.begin() + 2; x != part.end(); x += 7)
    placements_.push_back({{x[0], x[1], x[2]}, {x[3], {x[4], x[5], x[6]}}});
  shapes_.resume(checkpoints);
}

}  // namespace metachron
