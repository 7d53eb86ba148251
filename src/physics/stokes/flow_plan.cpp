#include "physics/stokes/flow_plan.hpp"

#include <cmath>

namespace metachron {
namespace {

constexpr double rough_tolerance = 2e-2;

/// None if it would not pay.
std::optional<MeshShape> plan_coarse_mesh(const Mobility::Settings& sum, const Crowding& crowding) {
  if (!crowding.is_dense()) return std::nullopt;
  const Domain& domain = sum.domain;
  const double length = domain.source_height;
  const Pair sides =
      domain.period.value_or(Pair{domain.extent.side(0) - length, domain.extent.side(1) - length});
  // With more nodes than this to a blob, the mesh would cost more than the sums that it saves.
  constexpr double most_nodes = 3;
  const double affordable = std::cbrt(sides[0] * sides[1] * length / (most_nodes * domain.sources));
  const double spacing = std::max({1.15 * crowding.spacing, 2 * sum.radius, affordable}) / length;
  if (spacing > 0.5) return std::nullopt;

  constexpr double most_intervals = 39;
  const auto intervals = static_cast<int>(std::min(std::ceil(0.85 / spacing), most_intervals));
  // A finite carpet's images hardly matter to a preconditioner, once they are most of a rod length away.
  MeshShape mesh{.spacing = {spacing, spacing},
                 .nodes = {},
                 .padding = 1,
                 .margin = 0.7,
                 .levels = {2, intervals, 0, 1}};
  mesh.fill_channels();
  if (domain.period) mesh.repeat_after({sides[0] / length, sides[1] / length});
  return mesh;
}

}  // namespace

FlowPlan::FlowPlan(const CarpetSettings& layout, const RodSettings& rod, const FluidSettings& fluid,
                   const Crowding& crowding, double tolerance)
    : sum(carpet_mobility(layout, rod, fluid)),
      body(rod.varied(layout.variations().middle()), fluid.viscosity, sum.radius) {
  if (layout.has_table() && crowding.is_dense()) {
    sum.domain.source_area = std::min(
        sum.domain.source_area, static_cast<double>(layout.rods()) * crowding.spacing * crowding.spacing);
  }
  sum.domain.sums_again = true;
  Mobility::Settings rough = sum;
  rough.tolerance = rough_tolerance;
  // Rods that sweep past each other magnify an error of the flow, in their forces and their paths.
  constexpr double tightest = 4e-11;
  if (crowding.is_dense()) sum.tolerance = std::max(sum.tolerance / 3, tightest);
  // No residual can fall below the noise of its sum.
  sum.domain.noise = tolerance / 3;
  if (Mobility::cost(rough) < 0.8 * Mobility::cost(sum)) rough_sum = rough;
  coarse_mesh = plan_coarse_mesh(sum, crowding);
}

/// Two levels seldom take a dozen iterations in a round, and lose little by an earlier restart.
int FlowPlan::krylov_restart() const {
  constexpr double many_blobs = 5e5;
  if (sum.domain.sources > many_blobs) return coarse_mesh ? 6 : 15;
  return coarse_mesh ? 14 : 30;
}

double FlowPlan::bytes() const {
  const double coarse = coarse_mesh ? 150 * sum.domain.sources : 0;
  return Mobility::bytes(sum) + (rough_sum ? Mobility::bytes(*rough_sum) : 0) + coarse;
}

}  // namespace metachron
