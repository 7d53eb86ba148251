#include <fmt/format.h>

#include "app/commands.hpp"
#include "app/derived.hpp"
#include "app/log.hpp"
#include "app/run_log.hpp"
#include "simulation/capacity.hpp"
#include "simulation/deck_warnings.hpp"
#include "simulation/rest_watch.hpp"

namespace metachron {

/// Standard output is itself a deck: the resolved one, with the derived values as comments.
ExitCode check_command(const Request& request, const Ranks& ranks) {
  const Plan plan = make_plan(request, ranks);
  Log log(ranks);
  log.print(plan.deck.resolved);
  for (const std::string& line : derived_values(plan, ranks.size())) log.print("# " + line);
  for (const std::string& warning : warnings_about_reports(plan.deck)) log.warn(warning);
  for (const std::string& warning : warnings_about(plan.deck)) log.warn(warning);
  std::string unstable;
  ranks.on_first([&] { unstable = warning_of_unstable_start(plan.deck); });
  if (!unstable.empty()) log.warn(unstable);

  // The deck may be meant for a larger machine, so not fitting this one is no error.
  const auto warn_if_refused = [&](const std::function<void()>& requirement) {
    try {
      requirement();
    } catch (const SharedError& refusal) {
      log.warn(fmt::format("here, {}", refusal.what()));
    }
  };
  if (plan.least_ranks > ranks.size())
    log.warn(fmt::format("for this PETSc to index each rank's rods, the run needs {:.0f} ranks or more.",
                         plan.least_ranks));
  warn_if_refused([&] { require_memory(plan.bytes_per_rank, ranks); });
  warn_if_refused(
      [&] { ranks.on_first([&] { require_disk(plan.disk_bytes, plan.deck.output.directory, 0); }); });
  return ExitCode::finished;
}

}  // namespace metachron
