#include "tracers/scales.hpp"

#include <fmt/format.h>

#include <set>

#include "carpet/extent.hpp"
#include "measure/even_stops.hpp"
#include "physics/background.hpp"
#include "physics/stokes/solve/slender_body.hpp"
#include "physics/stokes/surface/cover.hpp"

namespace metachron {
namespace {

/// The background's largest, at a box's corners and a few times.
double speed_around(const Problem& problem, const Box& box) {
  constexpr int times = 7;
  const Background background(problem);
  double speed = 0;
  for (int sample = 0; sample < 8 * times && !background.is_still(); ++sample) {
    Triple point{};
    for (int c = 0; c < 3; ++c) point[c] = (sample >> c & 1) != 0 ? box.high[c] : box.low[c];
    if (problem.fluid.wall) point[2] = std::clamp(point[2], 0.0, problem.fluid.layers.depth);
    const int moment = 1 + sample / 8;
    speed = std::max(speed, triples::length_of(background.at(point, {point[0], point[1]},
                                                             problem.time.end * moment / times)));
  }
  return speed;
}

/// That of a sphere under the force on a free body.
double driven_speed(const Problem& problem, const Body& body, double size) {
  if (!body.is_free()) return 0;
  const BodyDrive& drive = *body.drive();
  const double force =
      triples::length_of(value_of(drive.force, point_of_rod(problem.time.end, {}, 0, body.position())));
  return ((std::isfinite(force) ? force : 0) + std::abs(drive.weight - drive.buoyancy)) /
         (6 * pi * problem.fluid.viscosity * size);
}

}  // namespace

TracerScales::TracerScales(const Problem& problem, double frequency) {
  const TracerSettings& tracers = problem.fluid.tracers;
  // With 48 steps a beat, tracers gather by 10 to 30% at the height of the tips. That would spoil statistics.
  const double steps_per_beat = tracers.are_counted() ? 120 : 48;
  constexpr double steps_per_run = 200;
  const bool beats = problem.beat.type != BeatType::none;
  step = beats ? 1 / (steps_per_beat * frequency) : problem.time.end / steps_per_run;
  if (!tracers.are_counted()) return;

  // A step crosses these shares of a body, of the fluid's depth and of a rod, or less.
  constexpr double of_body = 1.0 / 8, of_depth = 1.0 / 10, of_rod = 1.0 / 3, spacings_per_size = 9;
  std::set<const Shape*> seen;
  for (const Body& body : problem.bodies.all) {
    if (seen.insert(&body.shape()).second)
      body_size = std::min(body_size, spacings_per_size * own_spacing(body));
  }
  for (const Body& body : problem.bodies.all) {
    if (!body.holds_fluid())
      speed = std::max(speed, speed_around(problem, body.box()) + driven_speed(problem, body, body_size));
  }
  double length = std::min(of_body * body_size, of_depth * problem.fluid.layers.ceiling);
  double longest = of_body * body_size / (speed + std::abs(tracers.settling_speed));
  if (const double rod = problem.rod.length; problem.carpet.rods() > 0) {
    if (expected_period(problem) > 0) length = std::min(length, of_rod * rod);
    const Box reach = CarpetExtent(problem.carpet, rod).box_of_roots().widened(rod);
    speed_at_rods = speed_around(problem, reach);
    longest = std::min(longest, of_rod * rod / speed_at_rods);
  }
  if (problem.period) longest = std::min(longest, *problem.period / steps_per_beat);
  if (tracers.diffusivity > 0) step_for_diffusion = length * length / (2 * tracers.diffusivity);
  step /= std::max(std::ceil(step / std::min(longest, step_for_diffusion) - 1e-6), 1.0);
}

std::vector<std::string> warnings_about_tracers(const Problem& problem, const TracerScales& scales,
                                                double step) {
  const TracerSettings& tracers = problem.fluid.tracers;
  std::vector<std::string> all;
  if (step > 2 * scales.step_for_diffusion) {
    all.push_back(fmt::format(
        "time.step lets the tracers diffuse across the flow's features in one step, which overstates their "
        "dispersion. Shorten it to {:.2g}, or leave it out.",
        scales.step_for_diffusion));
  }
  const double period = expected_period(problem),
               of_beat = period > 0 && problem.carpet.rods() > 0 ? two_pi * problem.rod.length / period : 0;
  // A surface takes the particles from a layer as thick as their radius, and as diffusion crosses while they
  // pass.
  const auto warn_of_blur = [&](Absorber::Kind kind, double size, double speed, double blur,
                                const char* cure) {
    const auto absorber = std::ranges::find(tracers.absorbers, kind, &Absorber::kind);
    if (absorber == tracers.absorbers.end() || speed == 0) return;
    const double layer = tracers.radius + std::cbrt(tracers.diffusivity * size * size / speed);
    if (layer >= blur) return;
    all.push_back(
        fmt::format("capture by {} depends on the flow within {:.2g} of the surface, but that flow is "
                    "blurred over {:.2g}. So the "
                    "rate may be far too high. Raise fluid.tracer_radius or fluid.diffusivity{}.",
                    kind == Absorber::rods ? "the rods" : "a body", layer, blur, cure));
  };
  constexpr double blur_per_spacing = 0.2;
  warn_of_blur(Absorber::rods, problem.rod.radius, scales.speed_at_rods + of_beat,
               SlenderBody::blob_radius_for(problem.largest_rod()), "");
  warn_of_blur(Absorber::bodies, scales.body_size, scales.speed + of_beat,
               blur_per_spacing * problem.surface.summary.least_spacing, ", or fluid.body_resolution");
  return all;
}

}  // namespace metachron
