#include "physics/stokes/sum/sum_plan.hpp"

#include <cmath>

namespace metachron {
namespace {

/// Each error of the fast sum falls like a Gaussian in its parameter. `digits` is −log₁₀ of the error that it
/// aims at.
namespace margins {

/// What (ξ · cutoff)² needs beyond −ln(aim), for the powers of the distance that multiply the Gaussian.
double further_decay(double digits) {
  constexpr double per_digit = 0.3, spared = 0.4, most = 1.5;
  return std::clamp(per_digit * digits - spared, 0.0, most);
}
/// The grid's spacing, times ξ √(−ln aim).
double resolution(const Accuracy& accuracy, double digits) {
  constexpr double most_gain = 0.65;
  return 1 / accuracy.nodes_per_width + std::min(1 / digits, most_gain);
}
double fading_room(const Accuracy& accuracy, double digits) {
  constexpr double per_digit = 0.17;
  return accuracy.fading_room + per_digit * digits;
}
/// Where a solve magnifies the coarser grids' errors: the orders that their splines add, and the power of
/// SumPlan::widening by which the tiles' halos grow. With less, a dense carpet takes more iterations.
constexpr int further_orders = 2;
constexpr double reach_per_widening = 1.5;
/// Single precision resolves this much, and this much less for each blob radius from the middle.
constexpr double single_rounding = 2e-5, single_rounding_per_length = 2e-8, single_noise = 5e-6;
/// Half precision has not the digits for a tighter tolerance, nor any smaller number.
constexpr double half_tolerance = 5e-3, least_half = 6e-8;

}  // namespace margins

/// With more levels above a wall, their matrices would take too long to set up.
constexpr int most_levels = 96;
/// Memory that nobody would miss, and what a large run may take for each blob.
constexpr double modest_bytes = 5e8, modest_bytes_per_blob = 100;
constexpr double bytes_per_kept_pair = 2.2, bytes_per_listed_pair = 0.15, numbers_per_point = 14;
/// The factors in z of a few hundred Gaussians, for each pair of levels.
constexpr double bytes_per_pair_of_levels = 1e4;

double longest_side(const Domain& domain) {
  if (domain.period) return std::ranges::max(*domain.period);
  const Box box = domain.box();
  return std::max({box.side(0), box.side(1), domain.boundary.has_wall ? 0 : box.side(2)});
}

/// The cutoff's sphere holds about this many pairs, counting those with images more. Whole clusters of blobs
/// meet, which stretches it by a few radii.
double near_pairs(const Domain& domain, double cutoff) {
  constexpr double stretch_across = 1.5, stretch_along = 9, cost_of_image = 2.5;
  if (domain.occupancy) {
    // A cube this wide has the sphere's volume, and each pair is summed once. Loose points fill their
    // clusters badly.
    constexpr double cube_of_sphere = 1.6, share = 0.5, most_waste = 8, crowd_of_full_cluster = 8;
    const double waste =
        std::clamp(most_waste * crowd_of_full_cluster / domain.occupancy->crowd(cutoff), 2.0, most_waste);
    const double cube = cube_of_sphere * (cutoff + stretch_across);
    double images = 1;
    for (int c = 0; c < 2 && domain.period; ++c) images *= std::max(cube / (*domain.period)[c], 1.0);
    if (domain.boundary.has_wall)
      images *= 1 + cost_of_image * std::min(cutoff / domain.source_height, 1.0) / 2;
    return waste * share * images * domain.occupancy->crowd(cube) * domain.targets;
  }
  const double height = domain.source_height, depth = std::min(height, 4 * cutoff / 3 + stretch_along);
  const double in_cylinder = std::min(
      domain.sources / domain.source_area * pi * (cutoff + stretch_across) * (cutoff + stretch_across),
      domain.period ? infinity : domain.sources);
  // Of the cylinder's pairs, the share that the ends of the layer cut off or mirror.
  constexpr double share_at_end = 0.3, stretch_to_image = 4;
  const auto near_images = [&](double gap) {
    if (!domain.boundary.has_wall || cutoff <= 2 * gap) return 0.0;
    return std::min(1.0, share_at_end * std::pow((cutoff - 2 * gap + stretch_to_image) / height, 2));
  };
  const double mirrored = near_images(0) + near_images(domain.boundary.layers.ceiling - domain.lower_top());
  return in_cylinder * (depth / height * (1 - share_at_end * depth / height) + cost_of_image * mirrored) *
         domain.targets;
}

GridShape finest_grid(const Domain& domain, int order, double cutoff, double spacing) {
  GridShape grid{{spacing, spacing, spacing}, std::nullopt, order};
  if (!domain.boundary.has_wall) return grid;
  constexpr double countless = 1e4;
  const double intervals = std::min(std::ceil((domain.lower_top() - 1) / spacing), countless);
  Levels& levels = grid.levels.emplace(Levels{order, static_cast<int>(intervals), 1, domain.lower_top()});
  if (domain.reaches_mucus()) {
    const Layers& layers = domain.boundary.layers;
    StretchedKnots& knots = levels.mucus;
    knots = {0, layers.ceiling + mucus_margin(layers), layers.depth - mucus_margin(layers), cutoff};
    knots.intervals = static_cast<int>(std::ceil(knots.span() * cutoff / spacing));
  }
  grid.fill_channels();
  return grid;
}

/// Sets all but the mesh and the cost, and returns what the mesh must do.
MeshNeeds split_at(const Domain& domain, double tolerance, const Accuracy& accuracy, double cutoff,
                   SumPlan& plan) {
  using namespace margins;
  const double at_wall =
      domain.boundary.has_wall ? std::clamp(cutoff / domain.source_height - 0.5, 0.0, 1.0) : 0;
  const double aim = tolerance / (accuracy.safety + accuracy.further_safety_at_wall * at_wall);
  const double decay = std::sqrt(-std::log(aim)), digits = -std::log10(aim);
  plan.tolerance = tolerance;
  plan.cutoff = cutoff;
  plan.sharpness = std::sqrt(decay * decay + further_decay(digits)) / cutoff;
  plan.in_single_precision = domain.noise > single_noise &&
                             tolerance > single_rounding + single_rounding_per_length * longest_side(domain);
  // The wall damps the flows that are much wider than the rods are long.
  plan.magnified_scale = domain.sums_again ? std::max(domain.source_height / cutoff, 1.0) * 2 : 1;

  const double spacing = resolution(accuracy, digits) / (plan.sharpness * decay);
  const int order =
      1 + static_cast<int>(std::ceil(-accuracy.spline_orders_per_digit * std::log10(tolerance)));
  const GridShape finest = finest_grid(domain, order, cutoff, spacing);
  // The mesh follows a finite carpet, whose rods lean out less than they could.
  constexpr double unused_reach = 1.4;
  const Box box = domain.box();
  const double unused =
      domain.boundary.has_wall && !domain.occupancy ? unused_reach * domain.source_height : 0;
  // It is twice as wide, so that the carpet does not feel its images.
  return {
      .finest = finest,
      .padding = 2,
      .margin = 2 * fading_room(accuracy, digits) * cutoff,
      // A small carpet's span changes much in a beat, and above a wall each size has matrices to prepare.
      .least_step = domain.boundary.has_wall ? 8 : 0,
      .usual_spans = {std::max(box.side(0) - unused, 0.0), std::max(box.side(1) - unused, 0.0), box.side(2)},
      .reach =
          [plan, spacing](double scale) {
            return std::pow(plan.widening(scale), reach_per_widening) * plan.cutoff / spacing;
          },
      .coarse_order = finest.order + (plan.magnified_scale > 1 ? further_orders : 0),
      .precision = plan.in_single_precision ? 1.0 : 2.0};
}

/// The near sum has the ceiling's first images. Theirs in the wall, and those in a top above mucus, must lie
/// beyond the cutoff for all blobs that are two radii from the ceiling.
double longest_cutoff(const Domain& domain) {
  const Layers& layers = domain.boundary.layers;
  const double in_wall = 2 * layers.ceiling - domain.lower_top();
  if (!layers.has_mucus()) return in_wall;
  const double gap = std::max(layers.ceiling - std::min(domain.source_height, domain.lower_top()), 2.0);
  return std::min(in_wall, (domain.reaches_mucus() ? 1 : 2) * (gap + layers.mucus_depth()));
}

/// The work and the memory of the pairs and the stencils.
void count_points(const Domain& domain, const MeshNeeds& needs, SumPlan& plan) {
  const double pairs = near_pairs(domain, plan.cutoff), points = domain.sources + domain.targets;
  // The dyadic factor falls as 1 / r³.
  const bool half_serves = plan.tolerance >= margins::half_tolerance &&
                           margins::least_half * std::pow(plan.cutoff, 3) < 0.1 * plan.tolerance;
  // Stored pairs would take a third of the memory of a large run, to save a tenth of its time.
  plan.keeps_pairs = domain.sums_again && plan.in_single_precision && half_serves &&
                     bytes_per_kept_pair * pairs < modest_bytes * domain.laptops_of_memory();
  plan.work[plan.keeps_pairs ? Work::kept_pair : Work::computed_pair] = needs.precision * pairs;
  plan.work[Work::pair_digit] = plan.keeps_pairs ? 0 : -std::log10(plan.tolerance) * needs.precision * pairs;
  const int order = needs.finest.order;
  plan.work[Work::stencil_line] = needs.precision * points * order * order * std::ceil(3 * order / 16.0);
  plan.bytes = sizeof(float) * needs.precision * numbers_per_point * points +
               (plan.keeps_pairs ? bytes_per_kept_pair : bytes_per_listed_pair) * pairs;
  const int levels = needs.finest.levels ? needs.finest.levels->count() : 0;
  if (levels > most_levels) plan.bytes += bytes_per_pair_of_levels * levels * levels;
}

}  // namespace

SumPlan plan_sum(const Domain& domain, double tolerance, const Accuracy& accuracy) {
  // A large sum gives up some speed for less memory.
  const double modest = modest_bytes * domain.laptops_of_memory() + modest_bytes_per_blob * domain.sources;
  const auto burden = [&](const SumPlan& plan) {
    return plan.work.nanoseconds() * (1 + std::pow(plan.bytes / modest, 2));
  };
  // The near sum must hold all pairs that overlap.
  constexpr double least_cutoff = 3, step = 1.04;
  const double longest = longest_cutoff(domain);
  const double useful =
      std::min(longest_side(domain) + (domain.boundary.has_wall ? domain.ceiling : 0), longest);
  std::optional<SumPlan> best;
  const auto try_out = [&](double cutoff, Tiles tiles) {
    SumPlan plan{};
    const MeshNeeds needs = split_at(domain, tolerance, accuracy,
                                     std::clamp(cutoff, std::min(least_cutoff, longest), longest), plan);
    if (needs.finest.levels && needs.finest.levels->lower_count() > most_levels && cutoff < longest) return;
    count_points(domain, needs, plan);
    if (best && burden(plan) >= burden(*best)) return;
    const GridPlan grids = plan_grids(needs, domain, tiles);
    plan.mesh = grids.shape;
    plan.work.add(1, grids.work);
    plan.bytes += grids.bytes;
    if (!best || burden(plan) < burden(*best)) best = plan;
  };
  // The search for tiles takes far longer, so it tries a few cutoffs, and then those around the best.
  constexpr int leap = 6;
  int tried = 0;
  for (double cutoff = least_cutoff; !best || cutoff < useful; cutoff *= step)
    try_out(cutoff, tried++ % leap == 0 ? Tiles::if_quicker : Tiles::none);
  const double around = best->cutoff;
  for (int steps = 1 - leap; steps < leap && best->mesh.grids.size() > 1; ++steps)
    try_out(around * std::pow(step, steps), Tiles::if_quicker);
  return *best;
}

}  // namespace metachron
