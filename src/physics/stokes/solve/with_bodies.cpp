#include "physics/stokes/solve/with_bodies.hpp"

#include "carpet/extent.hpp"

namespace metachron {

/// The flow in a tube does not depend on what is outside it. So the sums take the tube as one of a row above
/// a wall, which is a kind of periodic carpet.
Mobility::Settings with_bodies(Mobility::Settings of_rods, const Physics& physics) {
  const SurfaceBlobs::Summary& surface = physics.surface.summary;
  if (surface.count == 0) return of_rods;
  Domain& domain = of_rods.domain;
  // A blob may be sunk to the outside, and a rod that nothing holds back may pass there.
  Box box = physics.scene().widened(surface.most_spacing / 2);
  if (physics.carpet.rods() > 0)
    box.include(CarpetExtent(physics.carpet, 0).box_of_roots().widened(physics.largest_rod().length / 2));
  Boundary& boundary = domain.boundary;
  if (const std::optional<Duct>& duct = physics.fluid.duct) {
    boundary = {.has_wall = true, .duct = duct};
    boundary.wall_height = duct->axis[1] - physics.bodies.period.value()[1] / 2;
  }
  domain.extent = box.shadow();
  domain.floor = boundary.has_wall ? 0 : box.low[2];
  domain.ceiling = std::min(box.high[2] - boundary.wall_height, boundary.layers.ceiling - of_rods.radius);
  domain.source_height = domain.ceiling - domain.floor;
  const Pair sides = domain.period.value_or(Pair{box.side(0), box.side(1)});
  domain.source_area = sides[0] * sides[1];
  domain.targets = domain.sources += static_cast<double>(surface.count);
  return of_rods;
}

/// A pressure on a body makes little flow, and an error of the sum lets it leak. In a long vessel it is as
/// many times larger than the shear stress as the vessel is long, and leaks through a wall as many times
/// larger than the cross-section.
double magnification_by_bodies(const Physics& physics) {
  const SurfaceBlobs::Summary& surface = physics.surface.summary;
  static const double of_any_body = std::getenv("MAG") ? std::atof(std::getenv("MAG")) : 3,
                      per_squared_aspect = std::getenv("ASP") ? std::atof(std::getenv("ASP")) : 0.1;
  if (surface.count == 0) return 1;
  return of_any_body * (1 + per_squared_aspect * surface.vessel_aspect * surface.vessel_aspect);
}

}  // namespace metachron
