#include "tracers/starts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "carpet/extent.hpp"
#include "measure/flow_grid.hpp"
#include "support/random.hpp"

namespace metachron {
namespace {

double value_at(const Formula& formula, const char* key, const Triple& place) {
  const double value = formula(point_of_rod(0, {}, 0, place));
  if (std::isfinite(value)) return value;
  throw Error(
      ExitCode::bad_input,
      fmt::format(
          "{} is not finite at ({:.6g}). Check it for a division by zero, or a root or logarithm of a "
          "negative number.",
          key, fmt::join(place, ", ")));
}

}  // namespace

TracerStarts::TracerStarts(const Problem& problem)
    : problem_(problem),
      box_(problem.fluid.tracers.box.value_or(shown_fluid(problem))),
      size_(triples::operator-(box_.high, box_.low)) {
  if (problem.fluid.tracers.box || !problem.bodies.empty()) return;
  const CarpetExtent extent(problem.carpet, problem.rod.length);
  size_ = {extent.size[0], extent.size[1], problem.fluid.height};
  box_.low = {extent.roots.low[0] - extent.spacing[0] / 2, extent.roots.low[1] - extent.spacing[1] / 2, 0};
  box_.high = triples::operator+(box_.low, size_);
}

bool TracerStarts::has_room(const Triple& place) const {
  const FluidSettings& fluid = problem_.fluid;
  const TracerSettings& tracers = fluid.tracers;
  const double z = place[2], radius = tracers.radius;
  if ((fluid.wall && z < radius) || z > fluid.layers.depth - radius ||
      std::abs(z - fluid.layers.ceiling) < radius)
    return false;
  if (tracers.region && value_at(*tracers.region, "fluid.tracer_region", place) == 0) return false;
  return problem_.bodies.least_clearance(place, radius).distance > radius;
}

Triple TracerStarts::place(Index number, Index round) const {
  constexpr Index most_tries = 100'000;
  const TracerSettings& tracers = problem_.fluid.tracers;
  const Index random = number - std::ssize(tracers.listed);
  if (random < 0) return tracers.listed[number];
  for (Index tries = round * most_tries; tries < (round + 1) * most_tries; ++tries) {
    // The purposes are those of earlier releases, whose decks keep their tracers.
    const Index purpose = tries == 0 && problem_.bodies.empty() ? 2 : 1000 + 3 * tries;
    Triple place{};
    for (int c = 0; c < 3; ++c)
      place[c] = box_.low[c] + uniform_random(problem_.beat.seed, random, purpose + c) * size_[c];
    if (has_room(place)) return place;
  }
  throw Error(
      ExitCode::bad_input,
      fmt::format(
          "there is no room for fluid.random_tracers in the box from ({:.4g}) to ({:.4g}): the fluid{} "
          "fills next to none of it. Set fluid.tracer_box closely around where they should start.",
          fmt::join(box_.low, ", "), fmt::join(box_.high, ", "),
          tracers.region ? " within fluid.tracer_region" : ""));
}

double TracerStarts::label(const Triple& place) const {
  constexpr double largest = 2e9;
  const std::optional<Formula>& formula = problem_.fluid.tracers.label;
  return formula ? std::clamp(std::round(value_at(*formula, "fluid.tracer_label", place)), -largest, largest)
                 : 0;
}

}  // namespace metachron
