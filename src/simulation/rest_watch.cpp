#include "simulation/rest_watch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rod/flaw.hpp"
#include "rod/scales.hpp"
#include "rod/stability.hpp"
#include "steppers/semi_analytic.hpp"
#include "support/random.hpp"

namespace metachron {
namespace {

/// Each rod costs a dense eigenproblem.
constexpr Index most_rods_examined = 8;
constexpr int looks_at_varying_loads = 12;

/// In radians and rod lengths.
double slack_at(RunStage stage) {
  return stage == RunStage::start ? 1e-13 : 1e-6;
}

/// Under loads that vary, only the end of a run shows whether a rod has stayed where it was.
bool can_rest(const Problem& problem, RunStage stage) {
  if (stage == RunStage::start && loads_of(problem).formulas.uses(of_time)) return false;
  return problem.carpet.rods() > 0 && problem.rod.model != RodModel::reduced && !problem.has_moving_bases() &&
         problem.beat.type == BeatType::none && problem.forces.empty() && loads_of(problem).are_steady &&
         !problem.rod.has_live_curvature() &&
         (problem.fluid.model != FluidModel::stokes || !problem.has_background_flow());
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
  if (!can_rest(problem, stage)) return {};
  bool moves = false;
  Instability worst = Instability::none;
  carpet.ranks().together([&] {
    const int segments = problem.rod.segments;
    const Index stride = (carpet.total_rods() + most_rods_examined - 1) / most_rods_examined;
    RodSample sample(segments);
    std::vector<Triple> rotations(segments), last_rotations;
    Root last;
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      if (carpet.numbers()[local] % stride != 0) continue;
      const Root& root = carpet.root(local);
      const Chain chain = own_chain(problem, loads_of(problem), root.variation);
      const double most_speed = slack_at(stage) * chain.length_unit * segments / Scales(chain).bending.time();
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
      if (rotations == last_rotations && root.direction == last.direction && root.normal == last.normal &&
          root.z == last.z && root.variation == last.variation && !chain.loads.formulas.uses(of_root))
        continue;
      last_rotations = rotations;
      last = root;
      const int looks = chain.varies_in_time() ? looks_at_varying_loads : 1;
      for (int look = looks; look > 0; --look) {
        const double time =
            problem.time.end * (look == looks ? 1 : (look - uniform_random(0, look, 0)) / looks);
        const Rest rest =
            examine_rest(chain, {root.base(), time}, rotations, slack_at(stage), flutter_share(problem));
        moves = moves || !rest.is_balanced;
        worst = std::max(worst, rest.instability);
      }
    }
  });
  const auto instability = static_cast<Instability>(carpet.ranks().max(static_cast<int>(worst)));
  return {carpet.ranks().max(moves) == 0, describe_instability(problem, instability, stage)};
}

std::string warning_of_unstable_start(const Problem& problem) {
  if (!can_rest(problem, RunStage::start) || has_starting_bend(problem.rod) ||
      !problem.carpet.table.summary.is_on_wall)
    return {};
  const Chain chain = own_chain(problem, loads_of(problem), problem.carpet.variations().middle());
  std::vector<Triple> rotations(chain.segments());
  for (int j = 0; problem.rod.start == RodStart::preferred && j < chain.segments(); ++j) {
    for (int c = 0; c < 3; ++c) rotations[j][c] = chain.beat.row(c, 0)[j];
  }
  const Root root{.direction = problem.beat.direction};
  const Rest rest =
      examine_rest(chain, {root.base()}, rotations, slack_at(RunStage::start), flutter_share(problem));
  return describe_instability(problem, rest.instability, RunStage::start);
}

}  // namespace metachron
