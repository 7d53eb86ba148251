#include "app/capacity.hpp"
#include "app/commands.hpp"
#include "app/simulation.hpp"

namespace metachron {

ExitCode run_command(const Request& request, const Ranks& ranks) {
  const Plan plan = make_plan(request, ranks);
  require_memory(plan.bytes_per_rank, ranks);
  return Simulation(plan, ranks).run(request);
}

}  // namespace metachron
