#include "measure/stress_sampler.hpp"

#include "measure/blob_neighbours.hpp"
#include "measure/pressure_gradient.hpp"
#include "physics/background.hpp"
#include "physics/stokes/solve/slender_body.hpp"
#include "physics/stokes/solve/with_bodies.hpp"

namespace metachron {
namespace {

using namespace triples;

StressSum stress_sum_of(const Problem& problem) {
  const Mobility::Settings sum =
      with_bodies(carpet_mobility(problem.carpet, problem.rod, problem.fluid), problem);
  return {sum.domain.boundary, sum.domain.period, sum.radius};
}

}  // namespace

StressSampler::StressSampler(const Problem& problem, const Carpet& carpet, const RodSource& rods, double time)
    : problem_(problem),
      ranks_(carpet.ranks()),
      bodies_(present_bodies(rods, problem.bodies)),
      segments_(carpet, rods, problem.rod.segments),
      time_(time),
      gradient_(mean_pressure_gradient(problem, carpet, rods)),
      sum_(stress_sum_of(problem)),
      hair_(1e-3 * problem.surface.summary.least_spacing) {
  const auto of_rods = static_cast<std::size_t>(carpet.local_rods() * problem.rod.segments);
  for (std::size_t i = 0; i < segments_.forces.size(); ++i) {
    const double radius =
        i < of_rods ? sum_.unit : std::max(sum_.unit, segments_.surface->widths[i - of_rods]);
    sources_.push_back({segments_.midpoints[i], segments_.forces[i], radius});
  }
}

bool StressSampler::is_dry(const Triple& point) const {
  return (problem_.fluid.wall && point[2] < 0) || point[2] > problem_.fluid.layers.depth ||
         (!bodies_.empty() && bodies_.least_clearance(point, 0).distance < -hair_);
}

/// The pressure jumps across a body's blobs, and they blur that jump. So within a spacing of them, it is
/// extrapolated from one, two and three spacings away.
std::vector<double> StressSampler::pressures(std::span<const Triple> points) const {
  struct Part {
    std::size_t point;
    double weight;
  };
  std::vector<Part> parts;
  std::vector<Triple> targets;
  std::optional<BlobNeighbours> blobs;
  if (segments_.surface != nullptr) blobs.emplace(ranks_, problem_, bodies_, *segments_.surface, points);
  std::vector<double> pressures(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Triple& point = points[i];
    if (is_dry(point)) continue;
    pressures[i] = gradient_[0] * point[0] + gradient_[1] * point[1];
    const double widest = problem_.surface.summary.most_spacing;
    const Clearance near = blobs ? bodies_.least_clearance(point, widest) : Clearance{};
    const double spacing = blobs && near.distance < widest ? blobs->patch_at(point, near).spacing : 0;
    const auto out = [&](int spacings) { return point + (spacings * spacing - near.distance) * near.normal; };
    if (near.distance >= spacing || spacing == 0 || is_dry(out(1)) || is_dry(out(3))) {
      parts.push_back({i, 1});
      targets.push_back(point);
      continue;
    }
    const double x = near.distance / spacing;
    const Triple weights{(x - 2) * (x - 3) / 2, (1 - x) * (x - 3), (x - 1) * (x - 2) / 2};
    for (int node = 0; node < 3; ++node) {
      parts.push_back({i, weights[node]});
      targets.push_back(out(node + 1));
    }
  }
  const std::vector<Triple> sums = sum_.at(ranks_, Stress::pressure, sources_, targets);
  for (std::size_t i = 0; i < parts.size(); ++i) pressures[parts[i].point] += parts[i].weight * sums[i][0];
  return pressures;
}

std::vector<Triple> StressSampler::on_wall(std::span<const Triple> points) const {
  std::vector<Triple> stresses = sum_.at(ranks_, Stress::wall_shear, sources_, points);
  const FluidSettings& fluid = problem_.fluid;
  const Background background(problem_);
  const double step = 1e-3 * sum_.unit;
  ranks_.together([&] {
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto flow = [&](int steps) {
        return background.at(points[i] + Triple{0, 0, steps * step}, {points[i][0], points[i][1]}, time_);
      };
      const Triple slope =
          background.is_still() ? Triple{} : (1 / (2 * step)) * (4 * flow(1) - flow(2) - 3 * flow(0));
      // The background holds the flow of an imposed gradient, but not that of a closed channel.
      for (int c = 0; c < 2; ++c)
        stresses[i][c] += fluid.viscosity * slope[c] -
                          (fluid.layers.is_closed ? gradient_[c] * fluid.layers.poiseuille_slope() : 0);
    }
  });
  return stresses;
}

std::vector<Triple> StressSampler::shear_stresses(std::span<const Triple> points) const {
  std::vector<Triple> stresses(points.size()), feet, wall_points;
  std::vector<Clearance> nearest(points.size());
  std::vector<std::size_t> on_the_wall;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double height = problem_.fluid.wall ? std::abs(points[i][2]) : infinity;
    nearest[i] = bodies_.least_clearance(points[i], height);
    if (std::abs(nearest[i].distance) < height) {
      feet.push_back(points[i] - nearest[i].distance * nearest[i].normal);
      continue;
    }
    nearest[i].body = -1;
    if (const Triple foot{points[i][0], points[i][1], 0}; problem_.fluid.wall && !is_dry(foot)) {
      on_the_wall.push_back(i);
      wall_points.push_back(foot);
    }
  }
  if (problem_.fluid.wall && ranks_.sum(static_cast<double>(wall_points.size())) > 0) {
    const std::vector<Triple> found = on_wall(wall_points);
    for (std::size_t i = 0; i < found.size(); ++i) stresses[on_the_wall[i]] = found[i];
  }
  if (segments_.surface == nullptr) return stresses;

  const BlobNeighbours blobs(ranks_, problem_, bodies_, *segments_.surface, feet);
  auto foot = feet.begin();
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [distance, normal, body] = nearest[i];
    if (body < 0) continue;
    const Triple place = *foot++;
    if (is_dry(place)) continue;
    stresses[i] = blobs.patch_at(place, {0, normal, body}).shear_stress;
    // The flow of a tube's mean pressure gradient needs no blobs on the tube.
    if (const std::optional<Duct>& duct = problem_.fluid.duct; duct && bodies_.all[body].holds_fluid()) {
      const double step = 1e-3 * duct->radius();
      stresses[i][0] -=
          gradient_[0] *
          (duct->poiseuille(place + 2 * step * normal) - duct->poiseuille(place + step * normal)) / step;
    }
  }
  return stresses;
}

}  // namespace metachron
