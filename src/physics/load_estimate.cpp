#include "physics/load_estimate.hpp"

#include "carpet/extent.hpp"
#include "formula/bounds.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// All that the rods can reach during the run.
FormulaBox reach_of(const Physics& physics, double end) {
  const double length = physics.largest_rod().length;
  const Box roots = CarpetExtent(physics.carpet, length).box_of_roots(), reach = roots.widened(length);
  return {{Interval{0, end},
           {0, length},
           {roots.low[0], roots.high[0]},
           {roots.low[1], roots.high[1]},
           {reach.low[0], reach.high[0]},
           {reach.low[1], reach.high[1]},
           {physics.bodies.empty() ? 0 : reach.low[2], reach.high[2]},
           {},
           {roots.low[2], roots.high[2]}}};
}

/// A vector that turns is shorter than that of its components' largest values. Samples tell by how much, if
/// they come close to those. Their times are spread over all scales, and do not depend on the run's end.
double share_of_length(const Formulas& formulas, const Triple& largest, const FormulaBox& reach) {
  constexpr Index samples = 2000;
  constexpr double octaves = 80;
  Triple seen{};
  double longest = 0;
  for (Index sample = 0; sample < samples; ++sample) {
    FormulaPoint point;
    for (Index v = 0; v < std::ssize(point.values); ++v)
      point.values[v] = std::lerp(reach.values[v].low, reach.values[v].high, uniform_random(0, sample, v));
    point[Variable::t] = std::exp2(octaves * (uniform_random(0, sample, 0) - 0.5));
    const Triple value = value_of(formulas, point);
    for (int c = 0; c < 3; ++c) seen[c] = std::max(seen[c], std::abs(value[c]));
    longest = std::max(longest, triples::length_of(value));
  }
  const double whole = triples::length_of(largest), found = triples::length_of(seen);
  return found > 0.9 * whole && found < 1.1 * whole ? longest / found : 1;
}

}  // namespace

void estimate_loads(Physics& physics, double end) {
  const FormulaBox reach = reach_of(physics, end);
  for (const auto& [name, formulas] : physics.load.formulas) {
    for (int c = 0; c < 3; ++c) {
      const Interval range = range_of(formulas[c], reach);
      const double least = formulas[c].equals(0) ? 0 : std::numeric_limits<double>::min();
      // A follower force that ever presses counts as one that does.
      physics.load[name][c] =
          std::max({-range.low, range.high, least}) * (range.high > 0 || least == 0 ? 1 : -1);
    }
    const double share = share_of_length(formulas, physics.load[name], reach);
    for (double& component : physics.load[name]) component *= share;
  }
}

}  // namespace metachron
