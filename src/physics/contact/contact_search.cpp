#include "physics/contact/contact_search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "carpet/extent.hpp"
#include "rod/cross_section.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// The tips' seeded shifts take up to this share of the allowed overlap.
constexpr double shift_share = 0.1;
/// On the chord of its path, a rod that rolls a quarter of the way round another keeps 0.7 of its distance.
constexpr double core_share = 0.65;

}  // namespace

ContactSearch::ContactSearch(const Carpet& carpet, const Physics& physics)
    : carpet_(carpet),
      settings_(physics.contact),
      paths_{physics.rod.segments,
             physics.largest_rod().length,
             {},
             CarpetExtent(physics.carpet, physics.rod.length).period,
             Boundary::of(physics.fluid).sides(),
             carpet.local_rods()} {
  paths_.bodies = physics.bodies;
  paths_.are_rooted = physics.rod.base != RodBase::free;
  for (int j = 0; j <= paths_.segments; ++j)
    paths_.radii.push_back(section_at(physics.rod, physics.rod.length * j / paths_.segments).radius);
  for (const Nodes nodes : {&Paths::start, &Paths::guess, &Paths::end})
    (paths_.*nodes).resize(paths_.own_rods * paths_.nodes());

  least_radius_ = std::ranges::min(paths_.radii) * physics.carpet.variations().least.radius;

  constexpr Index first_purpose = 200;  // apart from all other draws with this seed
  const double largest_shift = shift_share * settings_.overlap * least_radius_;
  for (Index local = 0; local < paths_.own_rods; ++local) {
    const Index number = carpet.numbers()[local];
    paths_.numbers.push_back(number);
    paths_.roots.push_back(carpet.root(local).position());
    const Variation& variation = carpet.root(local).variation;
    paths_.sizes.push_back({physics.rod.length * variation.length / paths_.segments, variation.radius});
    if (!settings_.rods || physics.rod.model != RodModel::spatial) continue;
    const double size = largest_shift * std::sqrt(uniform_random(physics.beat.seed, number, first_purpose));
    const double angle = two_pi * uniform_random(physics.beat.seed, number, first_purpose + 1);
    const BaseAxes axes = BaseAxes::of(carpet.root(local).normal, 0);
    tip_shifts_.push_back(axes.into_carpet({size * std::cos(angle), size * std::sin(angle), 0}));
  }
}

void ContactSearch::begin() {
  reaches_.assign(paths_.own_rods, {});
}

void ContactSearch::shift(Nodes nodes) {
  Triple* node = (paths_.*nodes).data();
  for (const Triple& at_tip : tip_shifts_) {
    const Triple per_segment = (1.0 / paths_.segments) * at_tip;
    for (int j = 0; j <= paths_.segments; ++j, ++node) *node = *node + j * per_segment;
  }
}

void ContactSearch::follow(const MovingBases& bases, double aim) {
  for (Index local = 0; bases.kind() != RodBase::clamped && local < paths_.own_rods; ++local)
    paths_.roots[local] = bases.start_of(local);
  const FreeBodies* bodies = bases.bodies();
  if (bodies == nullptr) return;
  paths_.bodies = bodies->now().bodies;
  paths_.bodies_at_guess.resize(bodies->size());
  for (int body = 0; body < bodies->size(); ++body)
    paths_.bodies_at_guess[body] = bodies->toward_guess(body, aim);
  follow_end(bases);
}

void ContactSearch::follow_end(const MovingBases& bases) {
  paths_.bodies_at_end.resize(paths_.bodies_at_guess.size());
  for (int body = 0; body < std::ssize(paths_.bodies_at_end); ++body)
    paths_.bodies_at_end[body] = bases.bodies()->at_end(body);
}

void ContactSearch::find(Nodes aim, const GapAims& aims) {
  const GapRule rule{{reach, core_share * (1 - settings_.overlap), aims.braking / (1 - aims.braking)},
                     aims,
                     settings_.overlap / 2};
  if (settings_.rods && carpet_.ranks().size() > 1)
    widen_reaches(paths_, paths_.*aim, rule.nearness, reaches_);
  ghosts_.emplace(carpet_.ranks(), reaches_, paths_.period);
  paths_.ghosts = ghosts_->all_rods() - paths_.own_rods;
  ghosts_->share(paths_.numbers, 1);
  ghosts_->share(paths_.roots, 1);
  ghosts_->share(paths_.sizes, 1);
  ghosts_->share(paths_.start, paths_.nodes());
  ghosts_->share(paths_.end, paths_.nodes());
  if (aim != &Paths::end) ghosts_->share(paths_.*aim, paths_.nodes());

  carpet_.ranks().together([&] {
    std::span<const StretchPair> pairs;
    if (settings_.rods) pairs = stretches_.find(paths_, paths_.*aim, rule.nearness);
    segments_.begin(paths_, paths_.*aim);
    contacts_.clear();
    least_distances_.assign(paths_.own_rods, reach);
    closest_ = {infinity, 0, the_wall};
    auto first = pairs.begin();
    for (Index rod = 0; rod < paths_.own_rods; ++rod) {
      if (settings_.wall) note(rod, the_wall, add_wall_contacts(paths_, paths_.*aim, rule, rod, contacts_));
      while (first != pairs.end() && first->rod[0] == rod) {
        const auto last = std::find_if(first, pairs.end(), [&](const StretchPair& pair) {
          return pair.rod[0] != rod || pair.partner != first->partner;
        });
        const auto near = segments_.find({first, last}, rule.nearness);
        if (!near.empty())
          note(rod, first->partner, add_pair_contacts(paths_, paths_.*aim, rule, *first, near, contacts_));
        first = last;
      }
    }
  });
}

void ContactSearch::note(Index rod, Partner partner, const Closeness& closeness) {
  least_distances_[rod] = std::min(least_distances_[rod], closeness.least_distance);
  const double distance = closeness.pierces ? 0 : closeness.least_distance;
  if (distance < closest_.distance) closest_ = {distance, paths_.numbers[rod], partner};
}

void ContactSearch::find_at_rest(const RodSource& rods) {
  RodSample rod(paths_.segments);
  for (Index local = 0; local < paths_.own_rods; ++local) {
    rods.sample(local, rod);
    for (Index j = 0; j < paths_.nodes(); ++j)
      paths_.end[local * paths_.nodes() + j] = rod.position[j] - rod.position[0];
  }
  shift(&Paths::end);
  paths_.start = paths_.end;
  begin();
  find(&Paths::end, {});
}

bool ContactSearch::is_allowed() const {
  return carpet_.ranks().min(closest_.distance) >= 1 - (1 - 1.1 * shift_share) * settings_.overlap;
}

double ContactSearch::allowed_overlap() const {
  return (1 - 1.1 * shift_share) * settings_.overlap * 2 * least_radius_;
}

std::string ContactSearch::name_closest() const {
  const Ranks& ranks = carpet_.ranks();
  const auto least_where = [&](bool holds, Index value) {
    return static_cast<Index>(ranks.min(holds ? static_cast<double>(value) : 0x1p60));
  };
  const bool is_worst = closest_.distance == ranks.min(closest_.distance);
  const Index number = least_where(is_worst, closest_.number);
  const Partner partner = least_where(is_worst && closest_.number == number, closest_.partner);
  if (partner == the_wall) {
    std::vector<const char*> solids{"the wall", "the boundary above"};
    solids.resize(paths_.sides.size());
    if (!paths_.bodies.empty()) solids.push_back("a body");
    return fmt::format("rod {} and {}", number, fmt::join(solids, " or "));
  }
  if (number_of(partner) != number) return fmt::format("rods {} and {}", number, number_of(partner));
  return fmt::format("rod {} and {}", number,
                     partner == partner_of(number, 0, 0) ? "itself" : "its periodic image");
}

}  // namespace metachron
