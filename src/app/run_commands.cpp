// `run` and `compare`, which differ only in their stepper and one observer.
#include "app/capacity.hpp"
#include "app/commands.hpp"
#include "app/comparison.hpp"
#include "app/simulation.hpp"
#include "simulation/make_stepper.hpp"

namespace metachron {

ExitCode run_command(const Request& request, const Ranks& ranks) {
  const Plan plan = make_plan(request, ranks);
  require_memory(plan.bytes_per_rank, ranks);
  return Simulation(request, plan, ranks, make_stepper).run();
}

ExitCode compare_command(const Request& request, const Ranks& ranks) {
  const Plan plan = make_plan(request, ranks);
  require_memory(plan.bytes_per_rank, ranks);
  Simulation simulation(request, plan, ranks, [](const Problem& problem, const Carpet& carpet) {
    return std::make_unique<PairedStepper>(problem, carpet);
  });
  simulation.add_observer(
      std::make_unique<Comparison>(static_cast<const PairedStepper&>(simulation.stepper()), plan,
                                   simulation.carpet(), simulation.directory(), simulation.log()));
  return simulation.run();
}

}  // namespace metachron
