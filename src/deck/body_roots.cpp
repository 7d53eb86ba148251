// Where rods stand in a deck with bodies.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "deck/body_section.hpp"
#include "physics/stokes/kernel/boundary.hpp"

namespace metachron::deck {
namespace {

/// Whether a rod's foot has room at a point of one solid, beside all others. The wall is the body −1.
bool has_room_for_foot(const Deck& deck, const Triple& point, int body) {
  const double room = deck.rod.radius * std::max(deck.rod.taper, 1.0);
  // A vessel's floor may lie on the wall.
  const Triple foot{point[0], point[1], point[2] + (body < 0 ? 2 * room : 0)};
  const Layers& layers = deck.fluid.layers;
  if (body >= 0 && deck.fluid.wall && (point[2] < room || point[2] > layers.ceiling - room)) return false;
  return deck.bodies.least_clearance(foot, room, body).distance >= room;
}

/// The pieces of a mesh may overlap.
bool is_wetted(const Deck& deck, const Triple& point, const Body& ground) {
  const double step = deck.rod.radius / 10;
  const Triple own = ground.into_own(point), normal = ground.shape().foot(own).normal;
  return std::ranges::any_of(std::array{step, -step}, [&](double way) {
    return ground.shape().encloses(triples::operator+(own, triples::operator*(way, normal))) ==
           ground.holds_fluid();
  });
}

/// In the laboratory's frame. Those on a free body are spread in its own, and so are the same wherever it
/// starts.
std::vector<Triple> spread_places(const Deck& deck, int body, const BodyKeys& keys) {
  const bool is_mesh = deck.mesh_checksums.contains(keys.key("file"));
  const Body& ground = deck.bodies.all[body];
  if (!ground.is_free()) {
    return spread_roots(deck.bodies, body, keys.rods, [&](const Triple& point) {
      return has_room_for_foot(deck, point, body) && (!is_mesh || is_wetted(deck, point, ground));
    });
  }
  const Bodies alone{{ground.at_origin()}, std::nullopt};
  std::vector<Triple> places = spread_roots(alone, 0, keys.rods, [&](const Triple& point) {
    return !is_mesh || is_wetted(deck, point, alone.all[0]);
  });
  for (Triple& place : places) place = ground.into_laboratory(place);
  return places;
}

void add_listed_places(Reader& reader, const Deck& deck, const Body& ground, const BodyKeys& keys,
                       std::vector<Triple>& places) {
  const double most_offset = deck.rod.length / 4;
  for (const Triple& own : keys.rods.places) {
    places.push_back(ground.into_laboratory(own));
    if (const double offset = std::abs(ground.clearance(places.back()).distance); offset > most_offset) {
      return reader.reject(keys.key("roots"),
                           fmt::format("has the point ({}), which is {:.3g} away from the surface; give it "
                                       "in the body's frame, within {:.3g} of that",
                                       fmt::join(own, ", "), offset, most_offset));
    }
  }
}

}  // namespace

std::string attach_root(const Deck& deck, std::span<const BodyKeys> bodies, Root& root) {
  const double most_offset = deck.rod.length / 4;
  const std::string name = fmt::format("the root ({})", fmt::join(root.position(), ", "));
  if (deck.rod.base == RodBase::free) {
    const bool is_dry = (deck.fluid.wall && (root.z < 0 || root.z > deck.fluid.layers.ceiling)) ||
                        deck.bodies.least_clearance(root.position(), 0).distance < 0;
    return is_dry ? name + " is not in the fluid; move or remove it" : "";
  }
  int nearest = -1;
  double offset = infinity;
  for (int body = 0; body < deck.bodies.size(); ++body) {
    const double distance = std::abs(deck.bodies.clearance(body, root.position(), offset).distance);
    if (distance < offset) nearest = body;
    offset = std::min(offset, distance);
  }
  const bool is_on_plane = root.z == 0 && !deck.fluid.duct && (deck.fluid.wall || offset > most_offset);
  if (!is_on_plane && offset > most_offset) {
    return fmt::format("{} is {:.3g} away from the nearest body{}; move it to within {:.3g} of a surface",
                       name, offset, deck.fluid.wall ? ", and not on the wall z = 0" : "", most_offset);
  }
  if (!is_on_plane) {
    const Triple image = deck.bodies.image_near(nearest, root.position());
    root.x = image[0];
    root.y = image[1];
    stand_on_body(deck.bodies, nearest, bodies[nearest].rods, deck.rod.length, root);
  }
  if (has_room_for_foot(deck, root.position(), static_cast<int>(root.body))) return {};
  return name + " is not in the fluid, or has no room beside another solid; move or remove it";
}

void add_roots_on_bodies(Reader& reader, const Deck& deck, std::span<const BodyKeys> bodies,
                         std::vector<Root>& roots) {
  if (deck.carpet.has_lattice() && !bodies.empty() && !roots.empty()) {
    std::erase_if(roots, [&](const Root& root) { return !has_room_for_foot(deck, root.position(), -1); });
    if (roots.empty()) {
      reader.conflict(
          {"carpet.count", "carpet.spacing", "body.position"},
          "the bodies cover all roots of [carpet], which start at the origin and go toward +x and "
          "+y; move the bodies, or remove [carpet]");
    }
  }
  std::vector<Triple> places;
  for (int body = 0; body < std::ssize(bodies); ++body) {
    const BodyKeys& keys = bodies[body];
    const Body& ground = deck.bodies.all[body];
    if (keys.is_copy && ground.is_free()) {
      for (Triple& place : places) place = ground.into_laboratory(deck.bodies.all[body - 1].into_own(place));
    } else {
      places = keys.rods.count > 0 ? spread_places(deck, body, keys) : std::vector<Triple>();
      add_listed_places(reader, deck, ground, keys, places);
    }
    if (keys.rods.count > 0 && places.size() == keys.rods.places.size() && !keys.is_copy) {
      reader.conflict(
          {keys.key("region"), keys.key("rods"), keys.key("position")},
          fmt::format("the rods of {} find no place on its wetted surface; check its position, and "
                      "any region, whose x0, y0 and z0 are measured from its centre",
                      keys.section));
    }
    for (const Triple& place : places) {
      Root& root = roots.emplace_back(Root{.x = place[0],
                                           .y = place[1],
                                           .direction = deck.beat.direction,
                                           .frequency = deck.beat.frequency,
                                           .z = place[2]});
      stand_on_body(deck.bodies, body, keys.rods, deck.rod.length, root);
    }
  }
}

}  // namespace metachron::deck
