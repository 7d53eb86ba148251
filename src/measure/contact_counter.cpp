#include "measure/contact_counter.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <utility>

#include "rod/cross_section.hpp"
#include "support/random.hpp"

namespace metachron {
namespace {

constexpr Index most_rods_searched = 512;

/// A search of all rods would add an eighth to the time of a frame, and half to the memory of a run.
double rods_in_patch(const Carpet& carpet) {
  return std::clamp(static_cast<double>(carpet.total_rods()) / 16, 256.0, 4096.0);
}

/// As many as the default frames.
constexpr double looks_per_beat = 20;
/// Every rod meets the wall at its root, for this many radii of its length.
constexpr double root_radii = 4;

bool feel_each_other(const Problem& problem) {
  return problem.fluid.model == FluidModel::stokes || problem.contact.rods;
}

/// Where contact acts, only an overlap beyond what it allows counts.
std::vector<double> segment_radii(const Problem& problem, bool has_contact) {
  const RodSettings& rod = problem.rod;
  const auto at_node = [&](int j) { return section_at(rod, rod.length * j / rod.segments).radius; };
  std::vector<double> radii(rod.segments);
  for (int j = 0; j < rod.segments; ++j) {
    radii[j] = has_contact ? (1 - problem.contact.overlap) * std::min(at_node(j), at_node(j + 1))
                           : segment_section(rod, j).radius;
  }
  return radii;
}

}  // namespace

void ContactCounter::Tally::add(Index number) {
  count += 1;
  first = std::min(first, static_cast<double>(number));
}

ContactCounter::ContactCounter(const Problem& problem, const Carpet& carpet, Warn warn, Counts counts)
    : carpet_(carpet),
      warn_(std::move(warn)),
      counts_(counts),
      extent_(problem.carpet, problem.rod.length),
      has_wall_(problem.fluid.wall && (problem.fluid.model != FluidModel::none || problem.contact.wall)),
      has_bodies_(!problem.bodies.empty()),
      first_bodies_(problem.bodies),
      searches_all_(feel_each_other(problem) || carpet.total_rods() <= most_rods_searched),
      wall_radii_(segment_radii(problem, problem.contact.wall)),
      segment_length_(problem.rod.length / problem.rod.segments),
      look_interval_(1 / (looks_per_beat * carpet.highest_frequency())),
      pauses_(problem.beat.type != BeatType::none && searches_all_ &&
              !(problem.contact.wall && problem.contact.rods)),
      fixed_step_(problem.time.step),
      search_(carpet.ranks(), segment_radii(problem, problem.contact.rods),
              feel_each_other(problem) ? extent_.period : std::nullopt) {}

std::vector<FrameArray> ContactCounter::measure(const RodSource& rods, double time) {
  follow_bodies(rods);
  choose_patch(time);
  return {};
}

void ContactCounter::follow_bodies(const RodSource& rods) {
  bodies_ = &present_bodies(rods, first_bodies_);
}

void ContactCounter::note(Index local, const RodSample& rod) {
  if (is_on_wall(rod, carpet_.root(local).variation)) on_wall_.add(carpet_.numbers()[local]);
  watch(local, rod);
}

void ContactCounter::conclude(Series& series, double time) {
  const Tally on_wall = std::exchange(on_wall_, {}), crossing = count_crossing();
  series.set("rods_on_wall", carpet_.ranks().sum(on_wall.count));
  series.set("rods_crossing", carpet_.ranks().sum(crossing.count));
  if (!warned_of_wall_) warn_of_wall(name_rods(on_wall), time);
  if (!warned_of_crossing_) warn_of_crossing(name_rods(crossing), time);
  last_look_ = time;
}

double ContactCounter::next_look(double last_stop, double time, double stop) const {
  constexpr double fewest_frames_per_beat = 8;
  const double start = std::max(last_stop, 0.0), span = stop - start, beat = looks_per_beat * look_interval_;
  if (!pauses_ || span * fewest_frames_per_beat < beat * (1 + 1e-6)) return stop;
  // The steppers divide a span into equal steps.
  const double step = span / std::ceil(span / fixed_step_.value_or(look_interval_) - 1e-6);
  const double stride = step * std::max(std::floor(look_interval_ / step + 1e-6), 1.0);
  const double back = std::min(std::ceil((stop - time) / stride - 1e-6) - 1, std::floor(beat / stride));
  return back > 0 ? stop - back * stride : stop;
}

void ContactCounter::look(const RodSource& rods, double time) {
  // The looks may fall on times that were chosen for another purpose, and so come a little early.
  constexpr double least_share_of_interval = 0.45;
  if (time - last_look_ >= least_share_of_interval * look_interval_) inspect(rods, time);
}

void ContactCounter::inspect(const RodSource& rods, double time) {
  const bool for_wall = has_wall() && !warned_of_wall_, for_crossing = !warned_of_crossing_;
  if (!for_wall && !for_crossing) return;
  last_look_ = time;
  follow_bodies(rods);
  choose_patch(time);
  Tally on_wall;
  carpet_.ranks().together([&] {
    RodSample rod(static_cast<int>(wall_radii_.size()));
    for (Index local = 0; local < carpet_.local_rods(); ++local) {
      rods.sample(local, rod);
      if (is_on_wall(rod, carpet_.root(local).variation)) on_wall.add(carpet_.numbers()[local]);
      if (for_crossing) watch(local, rod);
    }
  });
  if (for_wall) warn_of_wall(name_rods(on_wall), time);
  if (for_crossing) warn_of_crossing(name_rods(count_crossing()), time);
}

/// Its place depends on the time alone, and so on neither ranks nor restarts.
void ContactCounter::choose_patch(double time) {
  patch_ = extent_.roots;
  if (searches_all_) return;
  const double rods = rods_in_patch(carpet_);
  // A square, unless the carpet is too narrow for one.
  const int narrow = patch_.side(0) / extent_.spacing[0] < patch_.side(1) / extent_.spacing[1] ? 0 : 1;
  const double across = std::min(std::sqrt(rods), patch_.side(narrow) / extent_.spacing[narrow] + 1);
  for (int c = 0; c < 2; ++c) {
    const double side = (c == narrow ? across : rods / across) * extent_.spacing[c];
    if (side >= patch_.side(c)) continue;
    // Drawn from a wider range, so that the edges get their share.
    const double drawn =
        patch_.low[c] - side + (patch_.side(c) + side) * uniform_random(0, std::bit_cast<Index>(time), c);
    patch_.low[c] = std::clamp(drawn, patch_.low[c], std::max(patch_.low[c], patch_.high[c] - side));
    if (drawn + side < patch_.high[c]) patch_.high[c] = patch_.low[c] + side;
  }
}

bool ContactCounter::is_on_wall(const RodSample& rod, const Variation& variation) const {
  const double free_from =
      root_radii * wall_radii_[0] * variation.radius / (segment_length_ * variation.length);
  // No body is nearer than this to the present node.
  double room = has_bodies_ ? 0 : infinity;
  const double length = segment_length_ * variation.length * static_cast<double>(wall_radii_.size());
  for (int j = 1; has_wall() && j <= std::ssize(wall_radii_); ++j) {
    const double least = j > free_from ? variation.radius * wall_radii_[j - 1] : 0;
    room -= segment_length_ * variation.length;
    if (room < least) room = std::min(bodies_->least_clearance(rod.position[j], length).distance, length);
    if (room < least || (has_wall_ && !(rod.position[j][2] >= least))) return true;
  }
  return false;
}

void ContactCounter::watch(Index local, const RodSample& rod) {
  const Root& root = carpet_.root(local);
  const auto is_inside = [&](double place, int c) {
    return place >= patch_.low[c] && place <= patch_.high[c];
  };
  if (!searches_all_ && !(is_inside(root.x, 0) && is_inside(root.y, 1))) return;
  search_.add(rod.position, root.variation.radius);
  watched_.push_back(carpet_.numbers()[local]);
}

ContactCounter::Tally ContactCounter::count_crossing() {
  const std::vector<bool> crossing = search_.finish();
  Tally tally;
  for (std::size_t i = 0; i < watched_.size(); ++i) {
    if (crossing[i]) tally.add(watched_[i]);
  }
  watched_.clear();
  return tally;
}

/// Collective. Empty if no rank has any.
std::string ContactCounter::name_rods(const Tally& tally) const {
  const double count = carpet_.ranks().sum(tally.count);
  if (count == 0) return "";
  const std::string first = fmt::format("rod {:.0f}", carpet_.ranks().min(tally.first));
  return count == 1 ? first : fmt::format("{} and {:.0f} more", first, count - 1);
}

void ContactCounter::warn_of_wall(const std::string& rods, double time) {
  if (rods.empty()) return;
  warned_of_wall_ = true;
  warn_(
      fmt::format("at t = {:.6g}, {} reached {}. Nothing keeps a rod from passing {} it, so the motion "
                  "is not physical there. Set contact.wall = true, or check the loads, the beat and "
                  "rod.rest_curvature.{}",
                  time, rods,
                  !has_bodies_ ? "the wall"
                  : has_wall_  ? "the wall or a body"
                               : "a body",
                  has_bodies_ ? "through" : "under",
                  counts_ == Counts::in_series ? " series.csv counts such rods at each frame." : ""));
}

void ContactCounter::warn_of_crossing(const std::string& rods, double time) {
  if (rods.empty()) return;
  warned_of_crossing_ = true;
  const std::string where =
      searches_all_ ? "" : fmt::format(", in a patch of about {:.0f} rods", rods_in_patch(carpet_));
  warn_(fmt::format(
      "at t = {:.6g}, {} ran into another rod. Nothing keeps rods from crossing, so the motion is "
      "not physical there. Set contact.rods = true, or set the roots further apart.{}",
      time, rods,
      counts_ == Counts::in_series ? fmt::format(" series.csv counts such rods at each frame{}.", where)
                                   : ""));
}

}  // namespace metachron
