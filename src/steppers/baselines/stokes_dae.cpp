#include "steppers/baselines/stokes_dae.hpp"

#include <algorithm>
#include <cmath>

namespace metachron {

StokesDae::StokesDae(const Problem& problem, const Carpet& carpet)
    : RodDae(problem),
      carpet_(carpet),
      flow_(carpet, problem, flow_tolerance),
      solved_(carpet.local_rods() * problem.rod.segments) {
  for (Index local = 0; local < carpet.local_rods(); ++local)
    std::ranges::copy(lone_drag(problem.rod.varied(carpet.root(local).variation), problem.fluid),
                      std::back_inserter(lone_drags_));
}

void StokesDae::prepare(double time, std::span<const double> x, std::span<const double> /*rate*/) {
  const int segments = shape().blocks, size = shape().size();
  std::vector<baseline::SegmentMotion> rod(segments);
  std::vector<Triple> midpoints, velocities;
  bool sound = true;
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    sound = sound && is_sound(x.subspan(local * size, size));
    motion(carpet_.root(local), x.subspan(local * size, size), rod);
    for (const baseline::SegmentMotion& segment : rod) {
      midpoints.push_back(segment.midpoint);
      flow_.fluid().tangents()[velocities.size()] = segment.tangent;
      velocities.push_back(segment.velocity);
    }
  }

  // A residual that is not finite makes Newton's method give up, and the step is cut.
  ambient().assign(solved_.size(), {NAN, NAN, NAN});
  if (carpet_.ranks().min(sound ? 1 : 0) == 0) return;
  try {
    flow_.place(midpoints, time);
  } catch (const SharedError& error) {
    // The residual meets the same formula, and keeps its name.
    if (error.code() == ExitCode::numerics) return;
    throw;
  }
  flow_.response().hold(flow_.fluid().tangents());
  if (!flow_.solve([] {}, solved_, velocities).converged) return;

  ambient() = solved_;
  flow_.fluid().restate(flow_.drag().solving, lone_drags_, velocities, ambient());
}

}  // namespace metachron
