#include <fmt/format.h>

#include "app/commands.hpp"
#include "app/experiment/report.hpp"
#include "app/log.hpp"
#include "app/version.hpp"
#include "output/directory.hpp"
#include "parallel/profile.hpp"

namespace metachron {

/// Timings want a core to themselves, so the first rank takes them all.
ExitCode paper_command(const Request& request, const Ranks& ranks) {
  Log log(ranks);
  ranks.on_first([&] {
    OutputDirectory directory(request.overrides.output.empty() ? "output/paper" : request.overrides.output);
    directory.take_over(request.overwrite);
    // Someone else's file should stop us now, and not after minutes of measuring.
    for (const char* name : {"paper.txt", "paper.json", "work_precision.svg"}) directory.claim(name);

    const auto start = std::chrono::steady_clock::now();
    const experiment::Findings findings =
        experiment::run_experiment(request.quick, [&](const std::string& what) {
          log.print(fmt::format("{:6.1f} s  {}", seconds_since(start), what));
        });
    const double seconds = seconds_since(start);
    const std::string tables = experiment::as_tables(findings);
    log.print("\n" + tables);

    directory.clear();
    directory.write("paper.txt", tables);
    directory.write("paper.json", experiment::as_json(findings, version(), seconds));
    directory.write("work_precision.svg", experiment::as_svg(findings));
    log.print(fmt::format("Finished in {:.0f} s. See paper.txt, paper.json and work_precision.svg in {}",
                          seconds, directory.path().string()));
  });
  return ExitCode::finished;
}

}  // namespace metachron
