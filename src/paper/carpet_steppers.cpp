#include "paper/carpet_steppers.hpp"

#include "physics/fluid/drag.hpp"
#include "steppers/baselines/algebra.hpp"

namespace metachron {

paper::ReducedProblem reduced_problem(const Problem& problem) {
  const RodSettings& rod = problem.rod;
  return {.settings = problem.reduced,
          .length = rod.length,
          .segments = rod.segments,
          .bending_stiffness = rod.bending_stiffness,
          .mass_per_length = rod.mass_per_length,
          .rotary_inertia = rod.rotary_inertia,
          .internal_viscosity = rod.internal_viscosity,
          .drag = surroundings(problem.fluid, rod).drag.front().normal,
          .frequency = problem.beat.frequency};
}

bool needs_no_reactions(const paper::ReducedProblem& problem) {
  const ReducedSettings& settings = problem.settings;
  const bool starts_in_step = settings.initial_tempo == 1 || problem.mass_per_length == 0;
  return settings.drive == ReducedDrive::manufactured ||
         (settings.drive == ReducedDrive::steady && starts_in_step);
}

void place_reduced_rod(const paper::ReducedProblem& problem, const paper::RodSample& rod, const Root& root,
                       double time, RodSample& sample) {
  using baseline::Vec3;
  const Pair heading = root.heading();
  sample.power = 0;
  for (int node = 0; node <= problem.segments; ++node) {
    const Vec3 velocity = Vec3::of(rod.velocity[node]);
    sample.position[node] =
        (Vec3{root.x, root.y, 0} + turned(Vec3::of(rod.position[node]), heading)).triple();
    sample.velocity[node] = turned(velocity, heading).triple();
    sample.power -= problem.span(node) * dot(Vec3::of(rod.drag[node]), velocity);
    if (node == problem.segments) break;
    sample.curvature[node] = rod.curvature[node];
    const Vec3 drag = (problem.spacing() / 2) * (Vec3::of(rod.drag[node]) + Vec3::of(rod.drag[node + 1]));
    sample.force[node] = turned(Vec3{} - drag, heading).triple();
  }
  sample.phase = phase_angle(problem.frequency * time + root.phase);
  sample.elastic_energy = rod.elastic_energy;
  sample.kinetic_energy = rod.kinetic_energy;
}

}  // namespace metachron
