// `run` and `compare`, which differ only in their stepper and one observer.
#include "app/commands.hpp"
#include "app/comparison.hpp"
#include "app/run.hpp"
#include "simulation/capacity.hpp"
#include "simulation/make_stepper.hpp"

namespace metachron {

ExitCode run_command(const Request& request, const Ranks& ranks) {
  const Plan plan = make_plan(request, ranks);
  require_memory(plan.bytes_per_rank, ranks);
  return Run(request, plan, ranks, make_stepper).execute();
}

ExitCode compare_command(const Request& request, const Ranks& ranks) {
  const Plan plan = make_plan(request, ranks);
  require_memory(plan.bytes_per_rank, ranks);
  Run run(request, plan, ranks, [](const Problem& problem, const Carpet& carpet) {
    return std::make_unique<PairedStepper>(problem, carpet);
  });
  run.add_observer(std::make_unique<Comparison>(static_cast<const PairedStepper&>(run.engine().stepper()),
                                                plan, run.engine().carpet(), run.directory(), run.log()));
  return run.execute();
}

}  // namespace metachron
