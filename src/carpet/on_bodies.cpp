#include "carpet/on_bodies.hpp"

#include <algorithm>

#include "body/spread.hpp"

namespace metachron {
namespace {

using namespace triples;

/// In the body's frame: the first of these that is not normal to the surface. They are the given field, the
/// way from the front pole to the back, the way out across a flat front and in across a flat back, and +x.
Triple zero_direction(const Triple& given, const Triple& point, const Triple& normal) {
  constexpr double least_share = 1e-3, rounding = 1e-6;
  const bool is_on_axis = std::hypot(point[0], point[1]) <= rounding * std::abs(point[2]);
  const Triple across_end = (is_on_axis ? 0 : std::copysign(1.0, point[2])) * Triple{point[0], point[1], 0};
  for (const Triple& way : {given, Triple{0, 0, -1}, across_end}) {
    const Triple along = way - dot(way, normal) * normal;
    if (!(length_of(along) <= least_share * length_of(way))) return along;
  }
  return {1, 0, 0};
}

}  // namespace

FormulaPoint place_of_root(const Bodies& bodies, const Root& root) {
  const Triple place =
      root.body < 0 ? root.position() : bodies.all[static_cast<int>(root.body)].into_own(root.position());
  return point_of_rod(0, place, 0, place);
}

void stand_on_body(const Bodies& bodies, int body, const BodyRods& rods, double rod_length, Root& root) {
  constexpr double blur = 1.0 / 12;  // rod lengths
  const Body& ground = bodies.all[body];
  const Triple own = ground.shape().foot(ground.into_own(root.position())).point;
  const Triple place = ground.into_laboratory(own);
  root.x = place[0];
  root.y = place[1];
  root.z = place[2];
  root.normal = ground.normal(place, blur * rod_length);
  root.body = body;
  const Triple given = value_of(rods.direction, place_of_root(bodies, root));
  const Triple zero = BaseAxes::of(root.normal, 0)
                          .into_base(ground.axes().into_carpet(
                              zero_direction(given, own, ground.axes().into_base(root.normal))));
  root.direction += std::atan2(zero[1], zero[0]) * (180 / pi);
}

std::vector<Triple> spread_roots(const Bodies& bodies, int body, const BodyRods& rods,
                                 const std::function<bool(const Triple&)>& is_clear) {
  const Body& ground = bodies.all[body];
  const auto is_allowed = [&](const Triple& point) {
    const Triple own = ground.into_own(bodies.image_near(body, point));
    return std::abs(rods.region(point_of_rod(0, own, 0, own))) > 0 && is_clear(point);
  };
  std::vector<Triple> places;
  for (const SpreadPoint& each : spread_by_count(ground, bodies.period, rods.count, is_allowed))
    places.push_back(bodies.image_near(body, each.point));
  std::ranges::stable_sort(places, {}, [&](const Triple& place) { return -ground.into_own(place)[2]; });
  return places;
}

}  // namespace metachron
