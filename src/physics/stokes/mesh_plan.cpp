#include "physics/stokes/mesh_plan.hpp"

#include <cmath>

#include "physics/stokes/blur.hpp"

namespace metachron {
namespace {

constexpr int most_levels = 96;
/// Memory that nobody would miss.
constexpr double modest_bytes = 5e8;

/// Single precision must resolve the sum, and also the distances between points far from the middle.
bool single_precision_serves(const Domain& domain, double tolerance) {
  const Pair sides = domain.period.value_or(Pair{domain.extent.side(0), domain.extent.side(1)});
  return domain.noise > 5e-6 && tolerance > 2e-5 + 2e-8 * std::max(sides[0], sides[1]);
}

/// Each error falls like a Gaussian in its parameter. The factors are fitted to the direct sum.
MeshPlan plan_with_cutoff(const Domain& domain, double tolerance, double cutoff) {
  // Within the cutoff of the wall, the flow is a small difference of the sources' and their images'.
  const double aim = tolerance / (1.9 + 4 * std::clamp(cutoff / domain.source_height - 0.5, 0.0, 1.0));
  const double depth = std::sqrt(-std::log(aim)), digits = -std::log10(aim);
  MeshPlan plan{};
  plan.tolerance = tolerance;
  plan.cutoff = cutoff;
  plan.sharpness = std::sqrt(depth * depth + std::clamp(0.3 * digits - 0.4, 0.0, 1.5)) / cutoff;
  plan.in_single_precision = single_precision_serves(domain, tolerance);

  MeshShape& mesh = plan.mesh;
  const double spacing = std::min(1.25 + 1 / digits, 1.9) / (plan.sharpness * depth);
  mesh.spacing = {spacing, spacing};
  if (domain.period) {
    mesh.repeat_after(*domain.period);
  } else {
    // Twice the carpet, so that it does not feel its images, and room for the kernel to fade out.
    mesh.padding = 2;
    mesh.margin = 2 * (1.1 + 0.17 * digits) * cutoff;
  }

  const int order = 1 + static_cast<int>(std::ceil(-1.33 * std::log10(tolerance)));
  constexpr double countless = 1e4;
  const double intervals = std::min(std::ceil((domain.lower_top() - 1) / spacing), countless);
  mesh.levels = {order, static_cast<int>(intervals), 1, domain.lower_top()};
  if (domain.reaches_mucus()) {
    const Layers& layers = domain.layers;
    StretchedKnots& knots = mesh.levels.mucus;
    knots = {0, layers.ceiling + mucus_margin(layers), layers.depth - mucus_margin(layers), cutoff};
    knots.intervals = static_cast<int>(std::ceil(knots.span() * cutoff / spacing));
  }
  mesh.fill_channels();
  return plan;
}

/// The near sum has the ceiling's first images. Theirs in the wall, and those in a top above mucus, must lie
/// beyond the cutoff for all blobs that are two radii from the ceiling.
double longest_cutoff(const Domain& domain) {
  const Layers& layers = domain.layers;
  const double in_wall = 2 * layers.ceiling - domain.lower_top();
  if (!layers.has_mucus()) return in_wall;
  const double gap = std::max(layers.ceiling - std::min(domain.source_height, domain.lower_top()), 2.0);
  return std::min(in_wall, (domain.reaches_mucus() ? 1 : 2) * (gap + layers.mucus_depth()));
}

/// The weights are measured times in nanoseconds, with AVX-512.
void estimate_cost(const Domain& domain, MeshPlan& plan) {
  constexpr double direct_pair = 5.3;
  const double precision = plan.in_single_precision ? 1 : 2, digits = -std::log10(plan.tolerance);
  const MeshShape& mesh = plan.mesh;

  // Whole clusters meet, which stretches the cutoff's sphere by two of their lengths.
  const double r = plan.cutoff, height = domain.source_height;
  const double depth = std::min(height, 4 * r / 3 + 9);
  const double above = std::min(domain.sources / domain.source_area * pi * (r + 1.5) * (r + 1.5),
                                domain.period ? Rectangle::far : domain.sources);
  const double neighbours = above * depth / height * (1 - 0.3 * depth / height);
  const auto within_images = [&](double gap) {
    return r > 2 * gap ? above * std::min(1.0, 0.3 * std::pow((r - 2 * gap + 4) / height, 2)) : 0;
  };
  const double mirrored = within_images(0) + within_images(domain.layers.ceiling - domain.lower_top());
  const double pairs = (neighbours + 2.5 * mirrored) * domain.targets;
  // Half precision has not the digits for a tighter tolerance. Its least number, 6e-8, bounds the cutoff,
  // since the dyadic factor falls as 1 / r³.
  const bool half_serves = plan.tolerance >= 5e-3 && 6e-8 * r * r * r < 0.1 * plan.tolerance;
  // Stored pairs would take a third of the memory of a large run, to save a tenth of its time.
  constexpr double bytes_per_kept_pair = 2.2;
  plan.keeps_pairs = domain.sums_again && plan.in_single_precision && half_serves &&
                     bytes_per_kept_pair * pairs < modest_bytes;
  const double near = precision * (plan.keeps_pairs ? 0.3 : 0.4 + 0.06 * digits) * pairs;

  // The mesh follows a finite carpet, whose rods lean out less than they could.
  const double lean = domain.period ? 0 : 1.4 * height;
  const auto counts = mesh.nodes_for(
      {std::max(domain.extent.side(0) - lean, 0.0), std::max(domain.extent.side(1) - lean, 0.0)});
  const double nodes = static_cast<double>(counts[0]) * counts[1], values = nodes * mesh.channels();
  const double entries = values / 4 * std::min<double>(mesh.size(), 20 + 9 * mesh.order());
  const double points = domain.sources + domain.targets;
  const double stencils = points * mesh.order() * mesh.order() * std::ceil(3 * mesh.order() / 16.0);
  const double smooth = precision * ((domain.period ? 6 : 4.5) * values + 0.3 * entries + 1.5 * stencils) +
                        20 * entries / domain.uses + 1e4;
  plan.cost = (near + smooth) / direct_pair;
  plan.bytes = 4 * precision * (0.5 * entries + values * (domain.period ? 4 : 2) + 14 * points) +
               (plan.keeps_pairs ? bytes_per_kept_pair : 0.15) * pairs;
  // The factors in z of a few hundred Gaussians.
  if (mesh.levels.count() > most_levels) plan.bytes += 1e4 * mesh.levels.count() * mesh.levels.count();
}

}  // namespace

MeshPlan plan_mesh(const Domain& domain, double tolerance) {
  const double size = domain.period ? std::max((*domain.period)[0], (*domain.period)[1])
                                    : std::max(domain.extent.side(0), domain.extent.side(1));
  // A large sum gives up some speed for less memory.
  const auto burden = [&](const MeshPlan& plan) {
    return plan.cost * (1 + std::pow(plan.bytes / (modest_bytes + 100 * domain.sources), 2));
  };
  std::optional<MeshPlan> best;
  // The near sum must hold all pairs that overlap.
  const double longest = longest_cutoff(domain);
  for (double cutoff = 3; !best || cutoff < std::min(size + domain.ceiling, longest); cutoff *= 1.04) {
    MeshPlan plan = plan_with_cutoff(domain, tolerance, std::min(cutoff, longest));
    if (plan.mesh.levels.lower_count() > most_levels && cutoff < longest) continue;
    estimate_cost(domain, plan);
    if (!best || burden(plan) < burden(*best)) best = plan;
  }
  return *best;
}

}  // namespace metachron
