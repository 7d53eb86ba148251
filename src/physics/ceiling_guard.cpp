#include "physics/ceiling_guard.hpp"

#include <fmt/format.h>

#include "physics/coupled_rods.hpp"
#include "rod/cross_section.hpp"

namespace metachron {

bool CeilingGuard::is_needed(const Physics& physics) {
  const RodSettings rod = physics.largest_rod();
  const double highest =
      physics.base() == RodBase::free || physics.base() == RodBase::carried
          ? infinity
          : physics.carpet.table.summary.heights[1] + rod.length + rod.radius * std::max(rod.taper, 1.0);
  return !physics.contact.wall && physics.carpet.rods() > 0 && highest > physics.fluid.layers.ceiling;
}

CeilingGuard::CeilingGuard(const Carpet& carpet, const Physics& physics)
    : carpet_(carpet),
      layers_(physics.fluid.layers),
      nodes_(carpet.local_rods() * (physics.rod.segments + 1)) {
  const RodSettings& rod = physics.rod;
  for (int j = 0; j <= rod.segments; ++j)
    radii_.push_back(section_at(rod, rod.length * j / rod.segments).radius);
}

void CeilingGuard::start(const RodSource& rods) {
  RodSample rod(static_cast<int>(radii_.size()) - 1);
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    rods.sample(local, rod);
    std::ranges::copy(rod.position, nodes_.begin() + local * std::ssize(radii_));
  }
  require_clear(ExitCode::bad_input, "in its starting shape");
}

CouplingTerm::Turn CeilingGuard::solve(CoupledRods& rods, const Linearisation& /*other*/) {
  const Index count = std::ssize(radii_);
  std::ranges::fill(nodes_, Triple{});
  rods.sweep({.end_nodes = nodes_});
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const double root = rods.do_bases_move() ? rods.bases()->start_of(local)[2] : carpet_.root(local).z;
    for (Triple& node : std::span(nodes_).subspan(local * count, count)) node[2] += root;
  }
  return {Solved::already};
}

void CeilingGuard::commit(const CoupledRods& rods) {
  require_clear(ExitCode::numerics, fmt::format("at t = {:.6g}", rods.step().end));
}

void CeilingGuard::require_clear(ExitCode code, const std::string& when) const {
  const Index count = std::ssize(radii_);
  double first = infinity;
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const double thickness = carpet_.root(local).variation.radius;
    for (Index j = 0; j < count; ++j) {
      if (nodes_[local * count + j][2] + thickness * radii_[j] > layers_.ceiling)
        first = std::min(first, static_cast<double>(carpet_.numbers()[local]));
    }
  }
  first = carpet_.ranks().min(first);
  if (first == infinity) return;
  throw SharedError(
      code,
      fmt::format("{}, rod {:.0f} reaches the {} at z = {:g}. Set contact.wall = true to let "
                  "the rods slide along it, or raise {}.",
                  when, first, layers_.has_mucus() ? "mucus" : "top", layers_.ceiling, ceiling_key(layers_)));
}

}  // namespace metachron
