#include "stokes/mesh_plan.hpp"

#include <cmath>

#include "stokes/splitting.hpp"

namespace metachron {
namespace {

/// FFTs are quickest for even products of 2, 3 and 5.
int quick_size(double least) {
  for (auto size = static_cast<int>(std::ceil(std::clamp(least, 2.0, 1e9) / 2)) * 2;; size += 2) {
    int rest = size;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return size;
  }
}

/// Each error falls like a Gaussian in its parameter. The factors are fitted to the direct sum.
MeshPlan plan_with_cutoff(const Domain& domain, double tolerance, double cutoff) {
  const double depth = std::sqrt(-std::log(tolerance)), digits = -std::log10(tolerance);
  MeshPlan plan{};
  plan.tolerance = tolerance;
  plan.cutoff = cutoff;
  plan.sharpness = std::sqrt(depth * depth + 1.5) / cutoff;
  plan.order = 1 + static_cast<int>(std::ceil(1.33 * digits));

  const double spacing = 1.35 / (plan.sharpness * depth);
  for (int axis = 0; axis < 2; ++axis) {
    if (domain.period) {
      const int nodes = quick_size((*domain.period)[axis] / spacing);
      plan.axes[axis] = {nodes, (*domain.period)[axis] / nodes, 0, std::nullopt};
    } else {
      // Twice the carpet, so that it does not feel its images, and room for the kernel to fade out.
      const double span = domain.extent.side(axis);
      plan.axes[axis] = {quick_size(2 * (span + (1.1 + 0.17 * digits) * cutoff) / spacing), spacing,
                         domain.extent.low[axis], span};
    }
  }

  const double height = std::max(domain.ceiling - 1, 1.0);
  const double needed =
      std::ceil((0.58 + 0.085 * digits) * plan.sharpness * height * depth + 0.6 * digits + 0.8);
  const int levels = static_cast<int>(std::min(needed, most_levels + 1.0));
  for (int k = 0; k < levels; ++k)
    plan.levels.push_back(1 + height * (1 - std::cos(pi * (k + 0.5) / levels)) / 2);
  return plan;
}

/// The weights are measured times, over that of one pair of the direct sum.
void estimate_cost(const Domain& domain, MeshPlan& plan) {
  const double reach = 1.4 * plan.cutoff;
  double neighbours = domain.sources / domain.source_area * pi * reach * reach;
  if (!domain.period) neighbours = std::min(neighbours, domain.sources);
  neighbours *= std::min(1.0, 1.2 * reach / domain.source_height);
  const double near_pair = 0.8 - 0.15 * std::log10(plan.tolerance);

  const double nodes = static_cast<double>(plan.axes[0].nodes) * plan.axes[1].nodes;
  const double entries = nodes / 4 * plan.size() * plan.channels() * (plan.tolerance < 1e-6 ? 2 : 1);
  const double points = domain.sources + domain.targets;
  plan.bytes =
      4 * entries + 16 * nodes * plan.channels() + 8 * points * (2 * plan.order + plan.size() / 3.0 + 20);
  plan.cost = near_pair * neighbours * domain.targets + 11 * nodes * plan.size() +
              (0.6 + 10 / domain.uses) * entries + 0.04 * points * plan.order * plan.order * plan.channels() +
              2e4;
}

}  // namespace

MeshPlan plan_mesh(const Domain& domain, double tolerance) {
  const double size = domain.period ? std::max((*domain.period)[0], (*domain.period)[1])
                                    : std::max(domain.extent.side(0), domain.extent.side(1));
  std::optional<MeshPlan> best;
  // The near sum must hold all pairs that overlap.
  for (double cutoff = 3; !best || cutoff < size + domain.ceiling; cutoff *= 1.1) {
    MeshPlan plan = plan_with_cutoff(domain, tolerance, cutoff);
    if (plan.levels.size() > most_levels) continue;
    estimate_cost(domain, plan);
    if (!best || plan.cost < best->cost) best = plan;
  }
  return *best;
}

}  // namespace metachron
