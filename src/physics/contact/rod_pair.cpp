#include "physics/contact/rod_pair.hpp"

#include <cmath>

#include "support/nearest.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr double no_impact = 2;

class RodPair {
 public:
  RodPair(const Paths& paths, std::span<const Triple> aim, const GapRule& rule, const StretchPair& any,
          std::vector<Contact>& contacts)
      : paths_(paths),
        aim_(aim),
        rule_(rule),
        partner_(any.partner),
        rod_(any.rod),
        first_{any.rod[0] * paths.nodes(), any.rod[1] * paths.nodes()},
        offset_(root_offset(paths, any)),
        contacts_(contacts) {
    // Two rods whose roots touch overlap as soon as they lean, and so near the clamp only a huge force could
    // undo that. They are left some of the allowed overlap as play.
    constexpr double play_in_deep = 0.6;
    const double roots_apart = length_of(offset_) / (paths.radius(rod_[0], 0) + paths.radius(rod_[1], 0));
    if (roots_apart > 0) thinning_ = std::min((1 - play_in_deep * rule.deep) * roots_apart, 1.0);
  }

  /// Adds the contacts of two segments at the aim. Returns when they pierce each other, in shares of the
  /// step.
  double examine(int i, int j) {
    const Triple *a = &aim_[first_[0] + i], *b = &aim_[first_[1] + j];
    const Triple offset = offset_ + a[0] - b[0], along_a = a[1] - a[0], along_b = b[1] - b[0];
    const double touching = paths_.widest(rod_[0], i) + paths_.widest(rod_[1], j);
    const Nearness& nearness = rule_.nearness;
    const double reach = nearness.reach * touching, core = nearness.core * touching;
    const Nearest nearest = nearest_points(offset, along_a, along_b);
    const double distance = length_of(nearest.separation), before = least_at_start(nearest.separation, i, j);
    if (distance < reach || distance + nearness.foresight * (distance - before / distance) < reach)
      add_features(i, j, nearest);
    return distance > core && before > core * distance ? no_impact : time_of_impact(i, j);
  }

  /// Adds the contacts that the segments have at `time`.
  void examine_at(double time, int i, int j) {
    time_ = time;
    const Nearest nearest = nearest_at(time, i, j);
    if (length_of(nearest.separation) <
        rule_.nearness.reach * (paths_.widest(rod_[0], i) + paths_.widest(rod_[1], j)))
      add_features(i, j, nearest);
  }

  double least_distance() const { return least_distance_; }

 private:
  static double least_along(const Triple& axis, const Triple& offset, const Triple& a, const Triple& b) {
    return dot(axis, offset) + std::min(dot(axis, a), 0.0) - std::max(dot(axis, b), 0.0);
  }
  double least_at_start(const Triple& axis, int i, int j) const {
    const Triple *a = &paths_.start[first_[0] + i], *b = &paths_.start[first_[1] + j];
    return least_along(axis, offset_ + a[0] - b[0], a[1] - a[0], b[1] - b[0]);
  }

  /// From the partner's root.
  Triple node_at(double time, int side, int j) const {
    const Index i = first_[side] + j;
    const Triple node = time == 1 ? aim_[i] : between(paths_.start[i], aim_[i], time);
    return side == 0 ? node + offset_ : node;
  }
  Nearest nearest_at(double time, int i, int j) const {
    const Triple a = node_at(time, 0, i), b = node_at(time, 1, j);
    return nearest_points(a - b, node_at(time, 0, i + 1) - a, node_at(time, 1, j + 1) - b);
  }

  /// Conservative advancement: no two points close in faster than the segments' ends do along the normal.
  double time_of_impact(int i, int j) const {
    constexpr int most_advances = 100;
    constexpr double overshoot = 0.95;
    const double core =
        rule_.nearness.core * (std::min(paths_.radius(rod_[0], i), paths_.radius(rod_[0], i + 1)) +
                               std::min(paths_.radius(rod_[1], j), paths_.radius(rod_[1], j + 1)));
    const auto motion = [&](int side, int node) {
      return aim_[first_[side] + node] - paths_.start[first_[side] + node];
    };
    const Triple a = motion(0, i), b = motion(1, j), along_a = motion(0, i + 1) - a,
                 along_b = motion(1, j + 1) - b;
    double time = 0;
    for (int advance = 0; advance < most_advances; ++advance) {
      const Triple separation = nearest_at(time, i, j).separation;
      const double distance = length_of(separation);
      if (distance <= core) break;
      const double speed = -least_along(separation, a - b, along_a, along_b) / distance;
      if (speed * (1 - time) <= distance - overshoot * core) return no_impact;
      time += (distance - overshoot * core) / speed;
    }
    return time;
  }

  void add_features(int i, int j, const Nearest& nearest) {
    const auto is_inner = [](double share, int segment) { return share < 1 && (share > 0 || segment == 0); };
    if (is_inner(nearest.along_a, i) && is_inner(nearest.along_b, j))
      add({i, j}, {nearest.along_a, nearest.along_b}, nearest.separation);
    add_far_node(0, {i, j});
    add_far_node(1, {i, j});
  }

  /// The far node of one side's segment, if the other segment holds the point of its rod that is nearest.
  void add_far_node(int side, const std::array<int, 2>& segment) {
    const int own = segment[side] + 1, other = segment[1 - side];
    const Triple node = node_at(time_, side, own), from = node_at(time_, 1 - side, other);
    const Triple to = node_at(time_, 1 - side, other + 1), along = to - from;
    const double foot = dot(node - from, along) / dot(along, along);
    if (foot < 0 && other > 0) return;
    if (foot > 1 && other + 1 < paths_.segments &&
        dot(node - to, node_at(time_, 1 - side, other + 2) - to) >= 0)
      return;
    Pair shares{1, 1};
    shares[1 - side] = std::clamp(foot, 0.0, 1.0);
    const Triple away = node - between(from, to, shares[1 - side]);
    // Where its own rod runs steeply toward the other, a point further on is nearer, and guards this one.
    constexpr double steep = 0.25;
    for (const int next : {own - 1, own + 1}) {
      if (next > paths_.segments) continue;
      const Triple onward = node_at(time_, side, next) - node;
      const double slope = dot(onward, away);
      if (slope < 0 && slope * slope > steep * steep * dot(onward, onward) * dot(away, away)) return;
    }
    add(segment, shares, side == 0 ? away : -1 * away);
  }

  void add(const std::array<int, 2>& segment, const Pair& share, const Triple& separation) {
    const auto radius = [&](int side) {
      const double near = paths_.radius(rod_[side], segment[side]);
      return near + share[side] * (paths_.radius(rod_[side], segment[side] + 1) - near);
    };
    const Index a = first_[0] + segment[0], b = first_[1] + segment[1];
    const auto separation_in = [&](const std::vector<Triple>& nodes) {
      return offset_ + between(nodes[a], nodes[a + 1], share[0]) - between(nodes[b], nodes[b + 1], share[1]);
    };
    const double distance = length_of(separation), radii = radius(0) + radius(1),
                 touching = thinning_ * radii;
    least_distance_ = std::min(least_distance_, distance / radii);
    if (!(distance > 0)) return;
    const Triple normal = (1 / distance) * separation, before = separation_in(paths_.start);
    const double least = rule_.least_gap(touching, length_of(before), dot(before, normal));
    if (distance - least > rule_.nearness.reach * touching) return;
    const auto single = [](double value) { return static_cast<float>(value); };
    contacts_.push_back({partner_,
                         {static_cast<std::int32_t>(a), static_cast<std::int32_t>(b)},
                         {single(share[0]), single(share[1])},
                         {single(normal[0]), single(normal[1]), single(normal[2])},
                         single(dot(separation_in(paths_.end), normal) - touching - least)});
  }

  const Paths& paths_;
  const std::span<const Triple> aim_;
  const GapRule& rule_;
  const Partner partner_;
  const std::array<std::int32_t, 2> rod_;
  const std::array<Index, 2> first_;  ///< each rod's first node
  const Triple offset_;
  std::vector<Contact>& contacts_;
  double thinning_ = 1;
  double time_ = 1;
  double least_distance_ = rule_.nearness.reach;
};

}  // namespace

Closeness add_pair_contacts(const Paths& paths, std::span<const Triple> aim, const GapRule& rule,
                            const StretchPair& any, std::span<const SegmentPair> segments,
                            std::vector<Contact>& contacts) {
  RodPair pair(paths, aim, rule, any, contacts);
  const std::size_t before = contacts.size();
  double impact = no_impact;
  for (const auto& [i, j] : segments) impact = std::min(impact, pair.examine(i, j));
  if (impact == no_impact) return {pair.least_distance()};
  contacts.resize(before);
  for (const auto& [i, j] : segments) pair.examine_at(impact, i, j);
  return {pair.least_distance(), true};
}

}  // namespace metachron
