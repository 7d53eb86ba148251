#include "paper/loads.hpp"

namespace metachron::paper {

PointLoads target_loads(const ReducedProblem& problem, const Whirl& whirl, double s, double clock) {
  const auto [tempo, acceleration] = target_motion(problem, clock);
  const double w = tempo.w;
  const WhirlPoint point = whirl.at(s, tempo.y);
  const WhirlDerivatives d = whirl.derivatives(s, tempo.y);
  const double stiffness = problem.bending_stiffness;
  const double viscous = problem.internal_viscosity * w;
  return {.force = problem.mass_per_length * (acceleration * point.direction + w * w * d.direction_y) +
                   (problem.drag + problem.motor_damping()) * w * point.direction -
                   stiffness * times_i(d.curvature_ss),
          .couple = problem.rotary_inertia * (acceleration * point.turning + w * w * d.turning_y) -
                    viscous * d.curvature_sy,
          .contact_force = stiffness * times_i(d.curvature_s),
          .contact_moment = stiffness * point.curvature + viscous * d.curvature_y};
}

Table tabulate_loads(const ReducedProblem& problem, const Whirl& whirl) {
  const LoadLayout layout{problem.segments};
  const double h = problem.spacing();
  const auto sampler = [&](double clock, std::span<double> values) {
    for (int node = 0; node <= problem.segments; ++node) {
      const PointLoads loads = target_loads(problem, whirl, node * h, clock);
      Complex force = problem.span(node) * loads.force;
      if (node == 0 || node == problem.segments) {
        const double outward = node == 0 ? -1 : 1;
        force += outward * loads.contact_force;
        store(values, node == 0 ? layout.base_moment() : layout.tip_moment(), outward * loads.contact_moment);
      }
      store(values, LoadLayout::force(node), force);
    }
    for (int segment = 0; segment < problem.segments; ++segment) {
      store(values, layout.couple(segment),
            h * target_loads(problem, whirl, (segment + 0.5) * h, clock).couple);
    }
  };
  return {sampler,
          {0, 1 / problem.frequency},
          layout.units(problem.length),
          "reduced.a and reduced.c: the drive's load",
          "t"};
}

}  // namespace metachron::paper
