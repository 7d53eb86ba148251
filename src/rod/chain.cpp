#include "rod/chain.hpp"

#include "rod/cross_section.hpp"

namespace metachron {
namespace {

Triple scaled(const Triple& x, double factor) {
  return {x[0] * factor, x[1] * factor, x[2] * factor};
}

/// A uniform bar resists turning about its end by normal/3, where its two halves at the ends would by
/// normal/2.
SegmentImpedance<double> impedance_of(const Drag& drag) {
  return {drag.normal / 2, drag.tangential - drag.normal, -drag.normal / 6, drag.spin + drag.normal / 6};
}

}  // namespace

Chain::Chain(const RodSettings& rod, const LoadSettings& load, const Surroundings& fluid,
             const CurvatureSeries& curvature)
    : model(rod.model),
      length_unit(rod.length / rod.segments),
      moment_unit(rod.bending_stiffness / length_unit),
      preferred(curvature),
      shear_rate(fluid.shear_rate),
      has_mass(rod.mass_per_length > 0),
      has_rotary_inertia(rod.rotary_inertia > 0),
      has_fixed_loads(load.body_force != Triple{} || load.tip_force != Triple{} ||
                      load.tip_moment != Triple{}),
      has_shear(fluid.shear_rate != Pair{}) {
  const double h = length_unit;
  const double per_force = h / moment_unit;
  loads = {.body_force = scaled(load.body_force, h * per_force),
           .tip_force = scaled(load.tip_force, per_force),
           .tip_moment = scaled(load.tip_moment, 1 / moment_unit),
           .follower_force = load.follower_force * per_force,
           .follower_density = load.follower_density * h * per_force};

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
    links.back().impedance = impedance_of(links.back().drag);
    for (int term = 0; term < preferred.terms(); ++term) {
      Triple& coefficient = preferred.coefficient(j, term);
      coefficient = scaled(coefficient, span);
    }
  }
  beat = BeatRows(preferred);
}

}  // namespace metachron
