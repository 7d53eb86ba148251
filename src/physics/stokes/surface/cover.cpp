#include "physics/stokes/surface/cover.hpp"

#include <map>

#include "body/spread.hpp"
#include "physics/stokes/kernel/boundary.hpp"
#include "physics/stokes/kernel/wide_blob.hpp"
#include "support/balls.hpp"
#include "support/disjoint_sets.hpp"
#include "support/random.hpp"

namespace metachron {
namespace {

using namespace triples;

/// Three times a body's volume over its area: the radius of a sphere, and 1.5 times the thickness of a slab.
struct Bulk {
  explicit Bulk(const Body& body) {
    const Triangles& surface = body.shape().triangles();
    Box box;
    for (std::size_t face = 0; face < surface.faces.size(); ++face) {
      area += area_of(surface.corners(face));
      box.include(box_around(surface.corners(face)));
    }
    constexpr Index samples = 20'000;
    double enclosed = 0;
    for (Index sample = 0; sample < samples; ++sample) {
      const auto draw = [&](int c) { return box.low[c] + box.side(c) * uniform_random(0, sample, c); };
      enclosed += body.shape().encloses({draw(0), draw(1), draw(2)}) ? 1 : 0;
    }
    size = 3 * std::max(enclosed, 1.0) / samples * box.side(0) * box.side(1) * box.side(2) / area;
  }

  double area = 0, size;
};

/// Decides where the blobs stand, body by body.
class Cover {
 public:
  /// Of bodies that are held, near which these rods stand.
  Cover(const Physics& physics, const Bodies& bodies, std::vector<Boundary::Side> sides,
        std::span<const Root> roots, double blob_radius)
      : bodies_(bodies),
        sides_(std::move(sides)),
        radius_(blob_radius),
        resolution_(physics.fluid.body_resolution),
        // A cilium pumps mostly with its upper half, which is three such spacings away.
        near_rods_(physics.typical_rod().length / 6) {
    constexpr double reach = 0.8;  // rod lengths
    std::vector<Ball> balls;
    for (const Root& root : roots)
      balls.push_back({root.position(), reach * physics.rod.length * root.variation.length});
    rods_ = Balls(std::move(balls), bodies_.period);
    if (const Body* vessel = bodies_.vessel())
      vessel_aspect_ = vessel->box().side(vessel->box().longest_axis()) / Bulk(*vessel).size;
  }

  /// Returns false if there would be more than `most`.
  bool add(int body, Index most) {
    const double own = own_spacing(bodies_.all[body]);
    const std::vector<SpreadPoint> points = spread_by_spacing(
        bodies_.all[body], bodies_.period, [&](const Triple& point) { return spacing_at(point, body, own); },
        most - std::ssize(blobs_));
    std::map<int, int> shell_of_piece;
    for (const SpreadPoint& point : points) {
      std::optional<SurfaceBlob> blob = blob_under(point, body);
      if (!blob) continue;
      const auto [entry, is_new] = shell_of_piece.try_emplace(point.piece, shells_);
      shells_ += is_new ? 1 : 0;
      blob->shell = entry->second;
      blobs_.push_back(*blob);
    }
    return !points.empty();
  }

  /// In a compact order.
  struct Blobs {
    std::vector<SurfaceBlob> all;
    int shells = 0;
  };
  Blobs finish() {
    join_at_seams();
    std::vector<Triple> positions(blobs_.size());
    std::ranges::transform(blobs_, positions.begin(), &SurfaceBlob::position);
    Blobs ordered{{}, shells_};
    ordered.all.reserve(blobs_.size());
    for (const Index i : compact_order(positions)) ordered.all.push_back(blobs_[i]);
    return ordered;
  }

  double vessel_aspect() const { return vessel_aspect_; }

 private:
  double distance_from_sides(const Triple& point) const {
    double least = infinity;
    for (const Boundary::Side& side : sides_) least = std::min(least, side.distance(point));
    return least;
  }

  double spacing_at(const Triple& point, int body, double own) const {
    constexpr double growth = 0.25, most_refinement_in_gap = 2.5, least_per_period = 3;
    const double gap = std::min(std::abs(distance_from_sides(point)),
                                std::abs(bodies_.least_clearance(point, own / growth, body).distance));
    const double wanted =
        std::min({std::clamp(growth * gap, own / most_refinement_in_gap, own),
                  near_rods_ + growth * rods_.distance(point),
                  bodies_.period ? std::ranges::min(*bodies_.period) / least_per_period : infinity});
    return std::max(wanted / resolution_, WideBlob::least_width * radius_);
  }

  /// None where the surface is not wetted.
  std::optional<SurfaceBlob> blob_under(const SpreadPoint& spread, int body) const {
    constexpr double blur = 0.4, wetted_within = 0.02;  // spacings
    const auto& [point, spacing, piece] = spread;
    const Triple normal = bodies_.all[body].normal(point, blur * spacing);
    if (bodies_.least_clearance(point + (wetted_within * spacing) * normal, 0).distance < 0) return {};
    // A pressure builds up along a long vessel. Blobs that overlap more leak thirty times less, but need the
    // closer sums that such a vessel gets anyway.
    constexpr double most_widening = 0.3, short_aspect = 4, long_aspect = 8;
    const double share = std::clamp((vessel_aspect_ - short_aspect) / (long_aspect - short_aspect), 0.0, 1.0);
    const double wanted = (1 + (bodies_.all[body].holds_fluid() ? most_widening * share : 0)) * spacing;
    const Triple position = point - (radius_ * WideBlob::depth(wanted / radius_)) * normal;
    // A cloud that reached far through the wall would not keep the mobility positive.
    constexpr double least_height = 0.9, narrowest = 0.3;
    const double width = std::min(wanted, distance_from_sides(position) / least_height);
    if (width < std::max(narrowest * spacing, WideBlob::least_width * radius_)) return {};
    return SurfaceBlob{position, normal, spacing * spacing, width, body, 0};
  }

  /// Where two surfaces meet, they become one shell, and blobs that nearly coincide become one blob.
  void join_at_seams() {
    constexpr double meeting = 1.6, coinciding = 0.4;  // widths
    std::vector<Ball> balls;
    balls.reserve(blobs_.size());
    for (const SurfaceBlob& blob : blobs_) balls.push_back({blob.position, meeting / 2 * blob.width});
    const Balls search(std::move(balls), bodies_.period);
    DisjointSets shells(shells_);
    for (Index i = 0; i < std::ssize(blobs_); ++i) {
      SurfaceBlob& own = blobs_[i];
      search.overlapping(search[i], [&](Index other, const Triple& separation) {
        shells.join(own.shell, blobs_[other].shell);
        if (other < i && blobs_[other].area > 0 &&
            length_of(separation) < coinciding * std::min(own.width, blobs_[other].width))
          own.area = 0;
      });
    }
    std::erase_if(blobs_, [](const SurfaceBlob& blob) { return blob.area == 0; });
    std::map<Index, int> numbers;
    for (SurfaceBlob& blob : blobs_)
      blob.shell =
          numbers.try_emplace(shells.set_of(blob.shell), static_cast<int>(numbers.size())).first->second;
    shells_ = static_cast<int>(numbers.size());
  }

  const Bodies& bodies_;
  std::vector<Boundary::Side> sides_;
  double radius_, resolution_, near_rods_, vessel_aspect_ = 0;
  Balls rods_;
  std::vector<SurfaceBlob> blobs_;
  int shells_ = 0;
};

/// In the body's frame, and as if it were alone. None if they would be more than `most`.
Cover::Blobs cover_free_body(const Physics& physics, const Body& body, std::span<const Root> roots,
                             double blob_radius, Index most) {
  const Bodies alone{{body.at_origin()}, std::nullopt};
  Cover cover(physics, alone, {}, roots, blob_radius);
  return cover.add(0, most) ? cover.finish() : Cover::Blobs{};
}

/// Those on each free body in its frame, and last all others.
std::vector<std::vector<Root>> roots_by_frame(const Physics& physics) {
  std::vector<std::vector<Root>> roots(physics.bodies.size() + 1);
  for (Root root : physics.carpet.table.roots) {
    const Body* body = root.body < 0 ? nullptr : &physics.bodies.all[static_cast<int>(root.body)];
    if (body == nullptr || !body->is_free()) {
      roots.back().push_back(root);
      continue;
    }
    const Triple own = body->into_own(root.position());
    std::tie(root.x, root.y, root.z) = std::tie(own[0], own[1], own[2]);
    roots[static_cast<int>(root.body)].push_back(root);
  }
  return roots;
}

SurfaceBlobs summarised(Cover::Blobs blobs, double vessel_aspect) {
  SurfaceBlobs::Summary summary{std::ssize(blobs.all), blobs.shells, infinity, 0, 0, vessel_aspect};
  for (const SurfaceBlob& blob : blobs.all) {
    summary.least_spacing = std::min(summary.least_spacing, std::sqrt(blob.area));
    summary.most_spacing = std::max(summary.most_spacing, std::sqrt(blob.area));
    summary.most_width = std::max(summary.most_width, blob.width);
  }
  return {summary, std::make_shared<const std::vector<SurfaceBlob>>(std::move(blobs.all))};
}

}  // namespace

/// A flow through a vessel is more sensitive to its walls than a flow past a body. A long or flat body, which
/// would have very many blobs, gets wider ones.
double own_spacing(const Body& body) {
  constexpr double per_size_inside = 12, per_size_outside = 9, least_per_size = 4, many_blobs = 20'000;
  const Bulk bulk(body);
  return std::clamp(std::sqrt(bulk.area / many_blobs),
                    bulk.size / (body.holds_fluid() ? per_size_inside : per_size_outside),
                    bulk.size / least_per_size);
}

SurfaceBlobs cover_bodies(const Physics& physics, double blob_radius, Index most) {
  const std::vector<Body>& bodies = physics.bodies.all;
  const std::vector<std::vector<Root>> roots = roots_by_frame(physics);
  const auto too_many = [&] { return SurfaceBlobs{{.count = most + 1}, nullptr}; };
  Bodies held{{}, physics.bodies.period};
  std::vector<int> numbers;
  for (int body = 0; body < physics.bodies.size(); ++body) {
    if (bodies[body].is_free()) continue;
    held.all.push_back(bodies[body]);
    numbers.push_back(body);
  }
  held.index();
  Cover cover(physics, held, Boundary::of(physics.fluid).sides(), roots.back(), blob_radius);
  for (int body = 0; body < held.size(); ++body) {
    if (!cover.add(body, most)) return too_many();
  }
  Cover::Blobs blobs = cover.finish(), own;
  for (SurfaceBlob& blob : blobs.all) blob.body = numbers[blob.body];

  const auto are_alike = [&](const Root& a, const Root& b) {
    return length_of(a.position() - b.position()) < 1e-6 * physics.rod.length &&
           a.variation.length == b.variation.length;
  };
  for (int body = 0; body < physics.bodies.size(); ++body) {
    if (!bodies[body].is_free()) continue;
    const bool is_copy = body > 0 && bodies[body].drive() == bodies[body - 1].drive() &&
                         std::ranges::equal(roots[body], roots[body - 1], are_alike);
    if (!is_copy) own = cover_free_body(physics, bodies[body], roots[body], blob_radius, most);
    if (own.all.empty() || std::ssize(blobs.all) + std::ssize(own.all) > most) return too_many();
    for (const SurfaceBlob& blob : own.all) {
      blobs.all.push_back({bodies[body].into_laboratory(blob.position),
                           bodies[body].axes().into_carpet(blob.normal), blob.area, blob.width, body,
                           blobs.shells + blob.shell, body});
    }
    blobs.shells += own.shells;
  }
  return summarised(std::move(blobs), cover.vessel_aspect());
}

}  // namespace metachron
