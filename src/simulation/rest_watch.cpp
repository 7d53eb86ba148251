#include "simulation/rest_watch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rod/scales.hpp"
#include "rod/stability.hpp"
#include "steppers/semi_analytic.hpp"

namespace metachron {
namespace {

/// Rods differ only in their direction and their flaw, and each costs a dense eigenproblem.
constexpr Index most_rods_examined = 8;

/// In radians and rod lengths.
double slack_at(RunStage stage) {
  return stage == RunStage::start ? 1e-13 : 1e-6;
}

bool can_rest(const Problem& problem) {
  return problem.rod.model != RodModel::reduced && problem.beat.type == BeatType::none &&
         problem.forces.empty() && loads_of(problem).are_simple &&
         (problem.fluid.model != FluidModel::stokes || problem.fluid.shear_rate == Pair{});
}

/// The analysis knows only local drag, and the threshold of flutter depends a little on the true one.
double flutter_share(const Problem& problem) {
  return problem.fluid.model == FluidModel::stokes ? 0.8 : 1;
}

std::string describe_instability(const Problem& problem, Instability instability, RunStage stage) {
  if (instability == Instability::none) return {};
  std::string cure = problem.rod.flaw > 0 ? "Raise rod.flaw" : "Set rod.flaw = 1e-3";
  if (stage == RunStage::end) {
    cure += problem.time.step ? ", and shorten time.step or leave it out" : ", and lower time.tolerance";
  }
  return fmt::format(
      "{} on an unstable state: under these loads the least disturbance would make it {}. {}, to see that.",
      stage == RunStage::start ? "a rod starts, and will stay," : "a rod has ended",
      instability == Instability::buckling ? "buckle" : "flutter", cure);
}

}  // namespace

CarpetRest look_for_rest(const Problem& problem, const Carpet& carpet, const RodSource& rods,
                         RunStage stage) {
  if (!can_rest(problem)) return {};
  bool moves = false;
  Instability worst = Instability::none;
  carpet.ranks().together([&] {
    const Chain chain = chain_of(problem);
    const double most_speed = slack_at(stage) * problem.rod.length / Scales(chain).bending.time();
    const Index stride = (carpet.total_rods() + most_rods_examined - 1) / most_rods_examined;
    RodSample sample(chain.segments());
    std::vector<Triple> rotations(chain.segments()), last_rotations;
    double last_direction = 0;
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      if (carpet.numbers()[local] % stride != 0) continue;
      rods.sample(local, sample);
      if (std::ranges::any_of(sample.velocity,
                              [&](const Triple& v) { return std::hypot(v[0], v[1], v[2]) > most_speed; })) {
        moves = true;
        continue;
      }
      for (int j = 0; j < chain.segments(); ++j) {
        for (int c = 0; c < 3; ++c)
          rotations[j][c] = sample.curvature[j][c] * joint_span(j) * chain.length_unit;
      }
      const Root& root = carpet.root(local);
      if (rotations == last_rotations && root.direction == last_direction) continue;
      last_rotations = rotations;
      last_direction = root.direction;
      const Rest rest =
          examine_rest(chain, root.heading(), rotations, slack_at(stage), flutter_share(problem));
      moves = moves || !rest.is_balanced;
      worst = std::max(worst, rest.instability);
    }
  });
  const auto instability = static_cast<Instability>(carpet.ranks().max(static_cast<int>(worst)));
  return {carpet.ranks().max(moves) == 0, describe_instability(problem, instability, stage)};
}

std::string warning_of_unstable_start(const Problem& problem) {
  if (!can_rest(problem) || problem.rod.flaw > 0) return {};
  const Chain chain = chain_of(problem);
  std::vector<Triple> rotations(chain.segments());
  for (int j = 0; problem.rod.start == RodStart::preferred && j < chain.segments(); ++j) {
    for (int c = 0; c < 3; ++c) rotations[j][c] = chain.beat.row(c, 0)[j];
  }
  const Root root{.direction = problem.beat.direction};
  const Rest rest =
      examine_rest(chain, root.heading(), rotations, slack_at(RunStage::start), flutter_share(problem));
  return describe_instability(problem, rest.instability, RunStage::start);
}

}  // namespace metachron
