#include "physics/contact/solids.hpp"

#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// Gaps are those to the rod's mirror image, which makes them twice the heights. A body stands in as its
/// tangent plane. One that is free is taken where it starts the step, and the rod as it sees that.
class RodAndSolids {
 public:
  RodAndSolids(const Paths& paths, std::span<const Triple> aim, const GapRule& rule, Index rod,
               std::vector<Contact>& contacts)
      : paths_(paths), aim_(aim), rule_(rule), rod_(rod), contacts_(contacts) {}

  void keep_off_sides() {
    for (int j = first_node(); j < paths_.segments; ++j) {
      for (const Boundary::Side& side : paths_.sides) {
        const Site site = node_at(j, side.holds_roots);
        note_distance(site, side.distance(site.aim));
        add_contact(site, side, side.distance(site.start));
      }
    }
  }

  /// The nodes are kept off, and so is any point between two where an edge or a bulge comes nearer.
  void keep_off(int body) {
    const double segment = paths_.sizes[rod_].segment;
    body_ = body;
    Clearance near = paths_.bodies.clearance(body, paths_.roots[rod_], 2 * paths_.length);
    for (int j = first_node(); j < paths_.segments && near.distance < 2 * paths_.length; ++j) {
      const Site node = node_at(j, true);
      const Clearance far = paths_.bodies.clearance(body, node.aim);
      const Triple along = node.aim - site_at(node.segment, 0, true).aim;
      if (j > first_node() && dot(near.normal, along) < 0 && dot(far.normal, along) > 0 &&
          far.distance < segment + node.touching + node.motion())
        keep_dip_off(body, j, along, std::min(near.distance, far.distance));
      keep_site_off(body, node, far);
      near = far;
    }
  }

  const Closeness& closeness() const { return closeness_; }

 private:
  /// A point at a share of the way along a segment.
  struct Site {
    int segment;
    double share, touching;
    Triple start, aim, end;

    double motion() const { return std::max(length_of(aim - start), length_of(end - start)); }
  };

  /// Nodes go by the segment that they end, so the root is −1. It counts only if the rod grows from no solid.
  int first_node() const { return paths_.are_rooted ? 0 : -1; }
  Site node_at(int j, bool holds_roots) const { return site_at(std::max(j, 0), j < 0 ? 0 : 1, holds_roots); }

  /// Every tube meets a solid at its root, so within two radii of that it need only keep half its arclength.
  Site site_at(int j, double share, bool holds_roots) const {
    const auto place = [&, i = rod_ * paths_.nodes() + j](std::span<const Triple> nodes) {
      return paths_.roots[rod_] + (share == 1 ? nodes[i + 1] : between(nodes[i], nodes[i + 1], share));
    };
    const double radius = std::lerp(paths_.radius(rod_, j), paths_.radius(rod_, j + 1), share);
    Site site{j,
              share,
              std::min(radius, holds_roots && paths_.are_rooted ? (j + share) * paths_.sizes[rod_].segment / 2
                                                                : infinity),
              place(paths_.start),
              place(aim_),
              place(paths_.end)};
    if (!meets_free_body()) return site;
    const auto& at_aim = aim_.data() == paths_.end.data() ? paths_.bodies_at_end : paths_.bodies_at_guess;
    site.aim = paths_.seen_by(body_, at_aim[body_], site.aim, site.start);
    site.end = paths_.seen_by(body_, paths_.bodies_at_end[body_], site.end, site.start);
    return site;
  }

  void keep_dip_off(int body, int j, const Triple& along, double of_nodes) {
    constexpr int halvings = 6;
    constexpr double least_dip = 0.01;  // radii
    Site site{};
    Clearance clearance;
    double share = 0.5;
    for (int halving = 2; halving < halvings + 2; ++halving) {
      site = site_at(j, share, true);
      clearance = paths_.bodies.clearance(body, site.aim);
      share += std::ldexp(dot(clearance.normal, along) < 0 ? 1 : -1, -halving);
    }
    if (clearance.distance < of_nodes - least_dip * site.touching) keep_site_off(body, site, clearance);
  }

  /// If the site enters the body on its way, the aim no longer tells on which side it belongs. Then the plane
  /// is that where it enters.
  void keep_site_off(int body, const Site& site, const Clearance& at_aim) {
    note_distance(site, at_aim.distance);
    if (at_aim.distance > 2 * site.motion() + (1 + rule_.nearness.reach) * site.touching) return;
    const double way = length_of(site.aim - site.start);
    Triple place = site.start;
    Clearance clearance = paths_.bodies.clearance(body, place);
    const double before = clearance.distance;
    for (double gone = 0; clearance.distance >= 0 && gone < way;) {
      gone += std::max(clearance.distance, site.touching / 2);
      place = gone < way ? between(site.start, site.aim, gone / way) : site.aim;
      clearance = gone < way ? paths_.bodies.clearance(body, place) : at_aim;
    }
    closeness_.pierces |= clearance.distance < 0 && before >= 0;
    add_contact(site, {clearance.normal, dot(clearance.normal, place) - clearance.distance, true}, before);
  }

  bool meets_free_body() const {
    return body_ >= 0 && !paths_.bodies_at_end.empty() && paths_.bodies.all[body_].is_free();
  }

  void note_distance(const Site& site, double distance) {
    closeness_.least_distance = std::min(closeness_.least_distance, distance / site.touching);
  }

  void add_contact(const Site& site, const Boundary::Side& side, double before) {
    const double least = rule_.least_gap(site.touching, before, side.distance(site.start));
    // Unlike a rod, a plane has one normal, so a contact from afar does no harm.
    if (std::min({before, side.distance(site.end), side.distance(site.aim)}) - least >
        rule_.nearness.reach * site.touching)
      return;
    const auto twice = [&](int c) { return static_cast<float>(2 * side.normal[c]); };
    contacts_.push_back({the_wall,
                         {static_cast<std::int32_t>(rod_ * paths_.nodes() + site.segment),
                          meets_free_body() ? node_of_body(body_) : -1},
                         {static_cast<float>(site.share), 0},
                         {twice(0), twice(1), twice(2)},
                         static_cast<float>(2 * (side.distance(site.end) - site.touching - least))});
  }

  const Paths& paths_;
  const std::span<const Triple> aim_;
  const GapRule& rule_;
  const Index rod_;
  std::vector<Contact>& contacts_;
  int body_ = -1;  ///< that is being looked at
  Closeness closeness_{rule_.nearness.reach};
};

}  // namespace

Closeness add_wall_contacts(const Paths& paths, std::span<const Triple> aim, const GapRule& rule, Index rod,
                            std::vector<Contact>& contacts) {
  RodAndSolids search(paths, aim, rule, rod, contacts);
  search.keep_off_sides();
  paths.bodies.near({paths.roots[rod], 2 * paths.length}, [&](int body) { search.keep_off(body); });
  return search.closeness();
}

}  // namespace metachron
