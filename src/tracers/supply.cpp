#include "tracers/supply.hpp"

#include <numeric>

#include "measure/even_stops.hpp"
#include "support/random.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr Index first_purpose_of_supply = 100;

Triangles offset_by(const Shape& shape, double distance) {
  Triangles shell = shape.triangles();
  for (Triple& vertex : shell.vertices) {
    if (distance > 0) vertex = vertex + distance * shape.outward(vertex, distance);
  }
  return shell;
}

std::vector<double> running_areas(const Triangles& triangles) {
  std::vector<double> areas(triangles.faces.size());
  for (std::size_t face = 0; face < areas.size(); ++face) areas[face] = area_of(triangles.corners(face));
  std::partial_sum(areas.begin(), areas.end(), areas.begin());
  return areas;
}

/// Diffusion must outweigh the flow over this distance, and the body must be nearly flat on it. A shorter one
/// would lose more tracers at once.
double starting_distance(const Problem& problem, const TracerScales& scales) {
  const TracerSettings& tracers = problem.fluid.tracers;
  const double size = scales.body_size, diffusivity = tracers.diffusivity, period = expected_period(problem);
  const double of_beat = period > 0 ? two_pi / period : 0, shear_rate = scales.speed / size;
  const double bend = problem.carpet.rods() > 0 ? std::min(size, problem.rod.length) : size;
  // The flow's speed toward the surface grows as `growth` times the squared distance.
  const double growth = shear_rate / size + of_beat / bend;
  const double inflow = growth * tracers.radius * tracers.radius + std::abs(tracers.settling_speed);
  constexpr double of_size = 0.125, of_layer = 0.3;
  return std::min(
      {of_size * size, of_layer * std::cbrt(diffusivity / growth), of_layer * diffusivity / inflow});
}

}  // namespace

Supply::Supply(const Problem& problem, const TracerScales& scales)
    : problem_(problem),
      body_(std::max(problem.fluid.tracers.absorbers.front().body, 0)),
      period_(expected_period(problem)) {
  const TracerSettings& tracers = problem.fluid.tracers;
  const Shape& shape = problem.bodies.all[body_].shape();
  const double gap = starting_distance(problem, scales);
  distance_ = tracers.radius + gap;
  shell_ = offset_by(shape, distance_);
  areas_ = running_areas(shell_);
  rate_ = tracers.diffusivity *
          std::sqrt(running_areas(offset_by(shape, tracers.radius)).back() * areas_.back()) / gap;
  rate_of_sphere_ = tracers.diffusivity * std::sqrt(4 * pi * running_areas(shape.triangles()).back());
}

Triple Supply::place(Index number, const Bodies& bodies) const {
  const auto draw = [&](Index which) {
    return uniform_random(problem_.beat.seed, number, first_purpose_of_supply + which);
  };
  const auto face = std::ranges::lower_bound(areas_, draw(0) * areas_.back()) - areas_.begin();
  const auto [a, b, c] = shell_.corners(face);
  const Body& body = bodies.all[body_];
  const Triple point = body.into_laboratory(between(a, between(b, c, draw(1)), std::sqrt(draw(2))));
  const Clearance clearance = body.clearance(point);
  return point + (distance_ - clearance.distance) * clearance.normal;
}

double Supply::release_time(Index number) const {
  return period_ * (1 + uniform_random(problem_.beat.seed, number, first_purpose_of_supply + 3));
}

}  // namespace metachron
