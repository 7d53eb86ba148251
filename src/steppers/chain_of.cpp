#include "steppers/chain_of.hpp"

#include "physics/beat/beat.hpp"
#include "physics/fluid/drag.hpp"
#include "physics/loads/loads.hpp"

namespace metachron {

LoadSet loads_of(const Physics& physics) {
  LoadSettings settings = physics.load;
  settings["shear_rate"] = {physics.fluid.shear_rate[0], physics.fluid.shear_rate[1], 0};
  return load_set(settings);
}

Chain chain_of(const Physics& physics) {
  return chain_of(physics, loads_of(physics));
}

Chain chain_of(const Physics& physics, LoadSet loads) {
  Chain chain(physics.rod, std::move(loads), surroundings(physics.fluid, physics.rod),
              preferred_curvature(physics.beat, physics.rod));
  chain.motor_friction = physics.beat.motor_friction.value_or(0) / chain.moment_unit;
  return chain;
}

}  // namespace metachron
