#include "measure/flow_grid.hpp"

#include "carpet/extent.hpp"

namespace metachron {
namespace {

/// In the frame of the first free body.
Box around_swimmer(const Problem& problem) {
  const Box& box = problem.bodies.all[problem.bodies.first_free()].shape().box();
  return box.widened(
      std::max(problem.carpet.rods() > 0 ? 1.5 * problem.rod.length : 0, box.side(box.longest_axis())));
}

}  // namespace

Box shown_fluid(const Problem& problem) {
  const CarpetExtent extent(problem.carpet, problem.rod.length);
  Box box = problem.around_bodies();
  const double middle = box.is_empty() ? 0 : box.middle(2), height = problem.fluid.height;
  if (problem.bodies.vessel() == nullptr) box.include(problem.scene());
  if (extent.period && !problem.fluid.duct) {
    box = {{extent.roots.low[0], extent.roots.low[1], 0},
           {extent.roots.low[0] + extent.size[0], extent.roots.low[1] + extent.size[1], 0}};
  }
  box.low[2] = problem.fluid.wall ? 0 : middle - height;
  box.high[2] = problem.fluid.wall ? height : middle + height;
  return box;
}

FlowGrid flow_grid(const Problem& problem) {
  using namespace triples;
  const Box box = problem.fluid.in_body_frame ? around_swimmer(problem) : shown_fluid(problem);
  FlowGrid grid{problem.fluid.grid, box.low, box.high - box.low};
  for (int c = 0; c < 3; ++c) {
    // A single layer cuts through the middle, but without bodies a level one lies at the top.
    if (grid.counts[c] == 1) grid.origin[c] += grid.spacing[c] * (c < 2 || !problem.bodies.empty() ? 0.5 : 1);
    if (grid.counts[c] > 1) grid.spacing[c] /= static_cast<double>(grid.counts[c] - 1);
  }
  return grid;
}

FlowGrid wall_grid(const Problem& problem) {
  const FluidSettings& fluid = problem.fluid;
  if (!fluid.wall || fluid.in_body_frame || !(fluid.wants_pressure || fluid.wants_shear)) return {};
  FlowGrid grid = flow_grid(problem);
  grid.counts[2] = 1;
  grid.origin[2] = 0;
  return grid;
}

}  // namespace metachron
