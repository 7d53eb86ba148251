#include "app/run_log.hpp"

#include <fmt/format.h>

#include "app/deadline.hpp"
#include "app/derived.hpp"
#include "app/version.hpp"

namespace metachron {

void print_header(Log& log, const Plan& plan, int ranks, const std::string& kernel,
                  const std::filesystem::path& checkpoint, double time,
                  const std::vector<std::string>& changed_loads) {
  log.print(fmt::format("metachron {} ({}): {}\n", version(), commit(), plan.deck.file.string()));
  for (const std::string& line : derived_values(plan, ranks)) log.print(line);
  log.print(fmt::format("{:<16}{}", "kernel", kernel));
  if (!checkpoint.empty())
    log.print(fmt::format("{:<16}{} at t = {:.6g}", "resuming", checkpoint.string(), time));
  if (!changed_loads.empty())
    log.print(fmt::format("{:<16}{} from t = {}", "changing", fmt::join(changed_loads, ", "), time));
  for (const std::string& warning : plan.deck.warnings) log.warn(warning);
  for (const std::string& warning : warnings_about(plan.deck)) log.warn(warning);
  log.print(fmt::format("\n{:>8}{:>13}{:>10}{:>13}{:>13}{:>13}{:>10}", "frame", "time", "steps", "energy",
                        "power", "flow_rate_x", "seconds"));
}

void print_row(Log& log, const Plan& plan, const Recorder& recorder, const Progress& progress) {
  const Index frame = recorder.frames() - 1;
  const Index stride = std::max<Index>(plan.recording.cadence.count() / 16, 1);
  if (frame % stride != 0 && progress.earliest < plan.deck.time.end) return;
  const SeriesRow& row = recorder.latest();
  log.print(fmt::format("{:>8}{:>13.6g}{:>10}{:>13.5g}{:>13.5g}{:>13.5g}{:>10.2f}", frame, progress.earliest,
                        progress.steps, row[SeriesRow::energy], row[SeriesRow::power],
                        row[SeriesRow::flow_rate_x], program_seconds()));
}

}  // namespace metachron
