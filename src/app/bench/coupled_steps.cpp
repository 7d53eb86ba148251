#include "app/bench/benchmarks.hpp"
#include "app/bench/machine.hpp"
#include "physics/stokes/stokes_term.hpp"
#include "steppers/coupling_terms.hpp"
#include "steppers/lockstep.hpp"

namespace metachron {
namespace {

struct CoupledCase {
  const char* name;
  std::array<Index, 2> count;
  double spacing;
  bool periodic;
  double phase_lag;
  int steps;
};

/// Airway cilia with the Fulford–Blake beat, from their start, so with the first steps' poor guesses.
std::vector<BenchTable::Cell> time_coupled_steps(const CoupledCase& carpet_case) {
  Problem problem = bench_carpet(RodModel::spatial, 1, 20);
  problem.carpet.count = carpet_case.count;
  problem.carpet.spacing = {carpet_case.spacing, carpet_case.spacing};
  problem.carpet.periodic = carpet_case.periodic;
  problem.rod.start = RodStart::preferred;
  problem.beat.type = BeatType::fulford_blake;
  problem.beat.phase_lag = {carpet_case.phase_lag, 0};
  problem.fluid.model = FluidModel::stokes;

  const Carpet carpet(Ranks(MPI_COMM_SELF), problem.carpet, problem.beat);
  CouplingTerms terms = make_coupling_terms(problem, carpet);
  const auto& flow = dynamic_cast<const StokesTerm&>(*terms.front());
  LockstepStepper stepper(problem, carpet, std::move(terms));
  const double target = carpet_case.steps * problem.time.step.value();
  const double seconds = best_seconds(1, [&] {
    while (stepper.advance(target).earliest < target) {
    }
  });
  const Progress progress = stepper.progress();
  const auto steps = static_cast<double>(progress.steps);
  const RodFlow::Effort effort = flow.effort();
  const double in_flow = effort.placing_seconds + effort.summing_seconds + effort.preconditioning_seconds;
  return {carpet_case.name,
          static_cast<double>(carpet.total_rods()),
          steps,
          1e6 * seconds / (progress.rod_steps * problem.rod.segments),
          effort.iterations / steps,
          effort.full_sums / steps,
          effort.coarse_iterations / steps,
          effort.placing_seconds / seconds,
          effort.summing_seconds / seconds,
          effort.preconditioning_seconds / seconds,
          1 - in_flow / seconds};
}

}  // namespace

BenchTable bench_coupled(bool quick) {
  BenchTable table{"coupled",
                   "Whole steps in Stokes flow, for rods of 20 segments",
                   {"carpet", "rods", "steps", "us_per_segment_step", "iterations", "full_sums",
                    "coarse_iterations", "placing_share", "sums_share", "preconditioner_share", "rest_share"},
                   {}};
  for (CoupledCase carpet_case : {CoupledCase{"cell", {14, 14}, 0.4, false, -1.0 / 64, 100},
                                  CoupledCase{"lawn", {64, 16}, 0.4, true, -1.0 / 64, 30},
                                  CoupledCase{"sparse", {64, 64}, 3, true, -1.0 / 8, 30}}) {
    if (quick) {
      carpet_case.count[1] = 4;
      carpet_case.steps = 5;
    }
    table.rows.push_back(time_coupled_steps(carpet_case));
  }
  return table;
}

}  // namespace metachron
