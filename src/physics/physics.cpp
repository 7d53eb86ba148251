#include "physics/physics.hpp"

#include "carpet/extent.hpp"

namespace metachron {

Box Physics::scene() const {
  if (const Body* vessel = bodies.vessel()) return vessel->box();
  Box box = bodies.box();
  if (carpet.rods() > 0)
    box.include(CarpetExtent(carpet, rod.length).box_of_roots().widened(largest_rod().length));
  return box;
}

Box Physics::around_bodies() const {
  if (const Body* vessel = bodies.vessel()) return vessel->box();
  const Box box = bodies.box();
  return box.widened(std::max(2 * rod.length, std::min({box.side(0), box.side(1), box.side(2)}) / 2));
}

Lever lever_of(const Physics& physics) {
  const FluidSettings& fluid = physics.fluid;
  if (fluid.duct) return {Lever::in_tube, *fluid.duct};
  return {fluid.wall || physics.surface.summary.count == 0 ? Lever::height : Lever::one};
}

}  // namespace metachron
