#include "measure/stress_sampler.hpp"

#include "measure/blob_neighbours.hpp"
#include "measure/flow_sampler.hpp"
#include "measure/pressure_gradient.hpp"
#include "parallel/halo.hpp"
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

std::vector<double> StressSampler::distances_from_rods(std::span<const Triple> points, double reach) const {
  std::vector<Triple> homes(points.size());
  std::ranges::transform(points, homes.begin(),
                         [&](const Triple& point) { return bodies_.image_near(0, point); });
  const std::span midpoints(segments_.midpoints.data(),
                            segments_.midpoints.size() - segments_.surface->positions.size());
  std::vector<Ball> near;
  for (const Triple& midpoint :
       PointHalo::of(ranks_, midpoints, box_around(homes).widened(reach), bodies_.period, Halo::Own::all)
           .positions)
    near.push_back({midpoint, 0});
  std::vector<double> distances(points.size(), infinity);
  if (near.empty()) return distances;
  const Balls balls(std::move(near), std::nullopt);
  std::ranges::transform(homes, distances.begin(), [&](const Triple& home) { return balls.distance(home); });
  return distances;
}

/// The velocity's slope gives the stress best: that of the polynomial which vanishes on the surface, and
/// meets the flow at one to four spacings from it. Where rods or another surface come that near, the blobs'
/// forces take over.
std::vector<Triple> StressSampler::on_bodies(std::span<const Triple> feet,
                                             std::span<const Clearance> sides) const {
  constexpr std::array slopes{4.0, -3.0, 4.0 / 3, -0.25};
  constexpr double nearest_rod = 4, clear_of_rods = 6;  // spacings
  const BlobNeighbours blobs(ranks_, problem_, bodies_, *segments_.surface, feet);
  const std::vector<double> from_rods =
      distances_from_rods(feet, clear_of_rods * problem_.surface.summary.most_spacing);
  std::vector<Triple> stresses(feet.size()), points;
  std::vector<std::pair<std::size_t, double>> weights;
  for (std::size_t i = 0; i < feet.size(); ++i) {
    const Triple& normal = sides[i].normal;
    auto [spacing, of_blobs] = blobs.patch_at(feet[i], sides[i]);
    // The flow of a tube's mean pressure gradient needs no blobs on the tube.
    if (const std::optional<Duct>& duct = problem_.fluid.duct;
        duct && bodies_.all[sides[i].body].holds_fluid()) {
      const double step = 1e-4 * duct->radius();
      of_blobs[0] -=
          gradient_[0] *
          (duct->poiseuille(feet[i] + 2 * step * normal) - duct->poiseuille(feet[i] + step * normal)) / step;
    }
    double share =
        spacing > 0
            ? std::clamp((from_rods[i] / spacing - nearest_rod) / (clear_of_rods - nearest_rod), 0.0, 1.0)
            : 0;
    for (int node = 1; node <= std::ssize(slopes) + 1 && share > 0; node += 2)
      share = is_dry(feet[i] + node * spacing * normal) ? 0 : share;
    stresses[i] = (1 - share) * of_blobs;
    for (int node = 0; node < std::ssize(slopes) && share > 0; ++node) {
      points.push_back(feet[i] + (node + 1) * spacing * normal);
      weights.emplace_back(i, share * problem_.fluid.viscosity * slopes[node] / spacing);
    }
  }
  std::vector<Triple> flow = FlowSampler(problem_, ranks_, false).velocities(segments_, points, time_);
  for (std::size_t node = 0; node < points.size(); ++node) {
    const auto [i, weight] = weights[node];
    const int body = sides[i].body;
    if (const MovingBodies* moving = segments_.moving_bodies)
      flow[node] =
          flow[node] -
          moving->states[body]
              .motion.motion_at(bodies_.image_near(body, points[node]) - bodies_.all[body].position())
              .linear;
    stresses[i] = stresses[i] + scale_parts(flow[node], sides[i].normal, 0, weight);
  }
  return stresses;
}

std::vector<Triple> StressSampler::shear_stresses(std::span<const Triple> points) const {
  // Of those nearest to the wall, and to a body.
  std::array<std::vector<Triple>, 2> feet;
  std::array<std::vector<std::size_t>, 2> numbers;
  std::vector<Clearance> sides;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double height = problem_.fluid.wall ? std::abs(points[i][2]) : infinity;
    const Clearance body = bodies_.least_clearance(points[i], height);
    const int kind = std::abs(body.distance) < height ? 1 : 0;
    const Triple foot =
        kind == 1 ? points[i] - body.distance * body.normal : Triple{points[i][0], points[i][1], 0};
    if (is_dry(foot)) continue;
    feet[kind].push_back(foot);
    numbers[kind].push_back(i);
    if (kind == 1) sides.push_back({0, body.normal, body.body});
  }
  std::vector<Triple> stresses(points.size());
  for (int kind = 0; kind < 2; ++kind) {
    if (ranks_.sum(static_cast<double>(feet[kind].size())) == 0) continue;
    const std::vector<Triple> found = kind == 0 ? on_wall(feet[0]) : on_bodies(feet[1], sides);
    for (std::size_t i = 0; i < found.size(); ++i) stresses[numbers[kind][i]] = found[i];
  }
  return stresses;
}

}  // namespace metachron
