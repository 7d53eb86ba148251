#include "rod/chain.hpp"

#include "rod/cross_section.hpp"
#include "support/triples.hpp"

namespace metachron {
using namespace triples;

Chain::Chain(const RodSettings& rod, LoadSet its_loads, Surroundings its_fluid, CurvatureSeries preferred)
    : model(rod.model),
      base(rod.base),
      length_unit(rod.length / rod.segments),
      moment_unit(rod.bending_stiffness / length_unit),
      clamp(rod.clamp()),
      loads(std::move(its_loads)),
      fluid(std::move(its_fluid)),
      has_mass(rod.mass_per_length > 0),
      has_rotary_inertia(rod.rotary_inertia > 0) {
  const double h = length_unit;
  const double per_force = h / moment_unit;
  const LoadScale& load = loads.scale;
  load_scale = {.body_force = (h * per_force) * load.body_force,
                .tip_force = per_force * load.tip_force,
                .tip_moment = (1 / moment_unit) * load.tip_moment,
                .follower_force = load.follower_force * per_force,
                .follower_density = load.follower_density * h * per_force,
                .time = load.time,
                .shear_rate = load.shear_rate + (2 / rod.length) * load.flow,
                .is_any_way = load.is_any_way || (loads.any && rod.tilt != 0)};
  if (rod.has_live_curvature()) {
    for (const Formula& component : *rod.rest_formulas) curvature.add({component, "rod.rest_curvature"});
  }
  curvature.lay_out(rod.segments);
  loads.formulas.lay_out(rod.segments);

  const double translation = h * h * h / moment_unit;
  const double rotation = h / moment_unit;
  for (int j = 0; j < rod.segments; ++j) {
    const double span = joint_span(j) * h;
    const CrossSection joint = joint_section(rod, j);
    const CrossSection segment = segment_section(rod, j);
    const Drag& drag = fluid.drag[j];
    links.push_back({.bending = joint.bending_stiffness / (span * moment_unit),
                     .twisting = joint.twist_stiffness / (span * moment_unit),
                     .viscosity = joint.internal_viscosity / (span * moment_unit),
                     .drag = {drag.tangential * translation, drag.normal * translation, drag.spin * rotation},
                     .mass = segment.mass_per_length * translation,
                     .rotary_inertia = segment.rotary_inertia * rotation});
    areas.push_back(std::pow(std::lerp(1.0, rod.taper, (j + 0.5) / rod.segments), 2));
    links.back().impedance = impedance_of(links.back().drag);
    for (int term = 0; term < preferred.terms(); ++term) {
      Triple& coefficient = preferred.coefficient(j, term);
      coefficient = span * coefficient;
    }
  }
  beat = BeatRows(preferred);
}

}  // namespace metachron
