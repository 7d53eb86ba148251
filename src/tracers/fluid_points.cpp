#include "tracers/fluid_points.hpp"

#include <cmath>

namespace metachron {
namespace {

using namespace triples;

/// A free body may overtake a tracer, which it then pushes along.
Triple pushed_by_free_body(const Triple& place, const Bodies& bodies) {
  constexpr double hair = 1e-3;  // radii
  const Clearance end = bodies.least_clearance(place, 0);
  if (end.distance > 0 || !bodies.all[end.body].is_free()) return place;
  return place + (hair * bodies.all[end.body].shape().radius() - end.distance) * end.normal;
}

}  // namespace

/// The interface itself belongs to the lower fluid.
double kept_in_layer(double height, double before, const Boundary& boundary) {
  const Layers& layers = boundary.layers;
  if (!boundary.has_wall) return height;
  if (before <= layers.ceiling) return std::clamp(height, 0.0, layers.ceiling);
  return std::clamp(height, std::nextafter(layers.ceiling, layers.depth), layers.depth);
}

/// The flow vanishes on a body only to within its error, and a step is straight. So a tracer covers at most
/// half of its distance to any body's tangent plane.
Triple kept_off_bodies(Triple place, const Triple& before, const Bodies& bodies) {
  const Triple step = place - before;
  const Clearance start = bodies.least_clearance(before, 2 * length_of(step));
  if (start.distance > 2 * length_of(step) || bodies.all[start.body].is_free())
    return pushed_by_free_body(place, bodies);
  place = place - std::min(dot(step, start.normal) + start.distance / 2, 0.0) * start.normal;
  // The surface may curve toward it, or meet another.
  constexpr int most_halvings = 20;
  for (int halving = 0; halving < most_halvings; ++halving) {
    if (bodies.least_clearance(place, 0).distance > 0) return place;
    place = between(before, place, 0.5);
  }
  return before;
}

}  // namespace metachron
