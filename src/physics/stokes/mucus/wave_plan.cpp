#include "physics/stokes/mucus/wave_plan.hpp"

#include <cmath>

#include "carpet/extent.hpp"

namespace metachron {
namespace {

/// The midpoint rule in t, for k = scale · asinh(flatness · sinh t). Its nodes are even near zero, then
/// geometric, and then even again. The transforms are analytic up to Im t = π/2, where a wave has grown by
/// exp(scale · reach · π/2). So the error is that times exp(−π² / step).
struct EndlessRule {
  /// The one with the fewest nodes.
  EndlessRule(const WavePlan& plan, int axis) {
    constexpr int tries = 30;
    for (int i = 0; i < tries; ++i) {
      const double growth = std::pow(1.3, i), its_step = pi * pi / (growth - std::log(plan.tolerance));
      const double its_scale = 2 * growth / (pi * plan.reach[axis]);
      const double its_flatness = std::min(plan.lowest() / its_scale, 1.0);
      const double its_nodes = (plan.highest() / its_scale - std::log(its_flatness)) / its_step;
      if (its_nodes < nodes)
        std::tie(step, scale, flatness, nodes) = std::tie(its_step, its_scale, its_flatness, its_nodes);
    }
  }

  WaveNumber node(std::size_t number) const {
    // Beyond this the map is a straight line, and sinh might overflow.
    const double straight = 30 - std::log(flatness);
    const double t = (static_cast<double>(number) + 0.5) * step, bent = std::min(t, straight),
                 inner = flatness * std::sinh(bent);
    return {scale * (std::asinh(inner) + t - bent),
            scale * step * flatness * std::cosh(bent) / std::hypot(1.0, inner) / two_pi};
  }

  double step = 0, scale = 0, flatness = 0, nodes = infinity;
};

/// The waves hold the memory of elastic mucus, so they must stay the same when a restart changes the
/// tolerance.
constexpr double tolerance_with_memory = 1e-4;

}  // namespace

WavePlan::WavePlan(const Physics& physics, double blob_radius)
    : layers(physics.fluid.steady_layers()),
      radius(blob_radius),
      viscosity(physics.fluid.viscosity),
      tolerance(physics.fluid.mucus && physics.fluid.mucus->is_elastic()
                    ? tolerance_with_memory
                    : std::min(physics.fluid.tolerance, 1e-3) / 3) {
  const double length = physics.largest_rod().length;
  const CarpetExtent extent(physics.carpet, length);
  period = extent.period;
  rods = extent.roots.widened(length);
  Box points = box_around(physics.fluid.probes);
  points.include(box_around(physics.fluid.tracers.listed));
  for (int c = 0; c < 2; ++c)
    reach[c] = std::max({rods.side(c), points.high[c] - rods.low[c], rods.high[c] - points.low[c]});
}

WavePlan WavePlan::with_tolerance(double other) const {
  WavePlan plan = *this;
  plan.tolerance = other;
  return plan;
}

double WavePlan::lowest() const {
  return 0.5 * std::pow(tolerance, 0.25) / layers.screening_length();
}

/// The echo of the nearer boundary falls as (k d)² exp(−2 k d), for its distance d.
double WavePlan::highest() const {
  return (2.2 - 0.55 * std::log(tolerance)) / std::min(layers.ceiling, layers.mucus_depth());
}

std::vector<WaveNumber> WavePlan::along(int axis) const {
  if (period) {
    const double side = (*period)[axis];
    std::vector<WaveNumber> all{{0, 0.5 / side}};
    for (int n = 1; two_pi * n / side <= highest(); ++n) all.push_back({two_pi * n / side, 1 / side});
    return all;
  }
  const EndlessRule rule(*this, axis);
  std::vector<WaveNumber> all{{0, 0}};
  while (rule.node(all.size() - 1).k <= highest()) all.push_back(rule.node(all.size() - 1));
  return all;
}

double WavePlan::count() const {
  const auto nodes = [&](int axis) {
    return 1 + (period ? (*period)[axis] * highest() / two_pi : EndlessRule(*this, axis).nodes);
  };
  return 2 * nodes(0) * nodes(1);
}

}  // namespace metachron
