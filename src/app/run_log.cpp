#include "app/run_log.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/deadline.hpp"
#include "app/derived.hpp"
#include "app/version.hpp"
#include "measure/body_meter.hpp"
#include "measure/mean_flows.hpp"
#include "simulation/deck_warnings.hpp"

namespace metachron {

namespace {

/// Those of the series that the log shows.
std::vector<std::string> logged_columns(const Deck& deck) {
  std::vector<std::string> names{"energy", "power"};
  if (deck.carpet.rods() == 0) {
    names = load_columns(deck);
    std::erase_if(names, [](const std::string& name) { return !name.starts_with("body_force"); });
  }
  if (deck.only_swims() && deck.bodies.any_free()) {
    names.assign(deck.carpet.rods() > 0 ? 1 : 0, "power");
    std::ranges::copy_n(motion_columns(deck).begin(), 3, std::back_inserter(names));
  }
  if (const std::string flow = MeanFlows(deck).headline(); !flow.empty()) names.push_back(flow);
  return names;
}

}  // namespace

std::vector<std::string> warnings_about_reports(const Deck& deck) {
  // With two frames to a beat, not even its direction shows.
  constexpr double least_frames_per_beat = 3;
  std::vector<std::string> warnings = deck.warnings;
  if ((deck.beat.type == BeatType::none && deck.rod.model != RodModel::reduced) || deck.carpet.rods() == 0)
    return warnings;
  const double period = 1 / (deck.carpet.highest_frequency(deck.beat) * (1 + deck.beat.frequency_spread));
  const double frames = period / std::min(deck.output.interval, deck.time.end);
  if (frames < least_frames_per_beat * (1 - 1e-6)) {
    warnings.push_back(fmt::format(
        "the frames are too sparse to show the beat: {:.2g} per beat. They and series.csv will "
        "show a frozen or "
        "false motion, and rods that touch between them may go unseen. The totals in series.csv and "
        "the means in summary.json are not affected. For 20 frames per beat, set output.interval = {:.3g}.",
        frames, period / 20));
  }
  return warnings;
}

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
  for (const std::string& warning : warnings_about_reports(plan.deck)) log.warn(warning);
  for (const std::string& warning : warnings_about(plan.deck)) log.warn(warning);
  log.print(fmt::format("\n{:>8}{:>13}{:>10}{:>13}{:>10}", "frame", "time", "steps",
                        fmt::join(logged_columns(plan.deck), ""), "seconds"));
}

void print_row(Log& log, const Plan& plan, const Recorder& recorder, const Progress& progress) {
  const Index frame = recorder.frames() - 1;
  const Index stride = std::max<Index>(plan.recording.cadence.count() / 16, 1);
  if (frame % stride != 0 && progress.earliest < plan.deck.time.end) return;
  std::vector<double> latest;
  for (const std::string& name : logged_columns(plan.deck))
    latest.push_back(recorder.series().column(name).back());
  log.print(fmt::format("{:>8}{:>13.6g}{:>10}{:>13.5g}{:>10.2f}", frame, progress.earliest, progress.steps,
                        fmt::join(latest, ""), program_seconds()));
}

}  // namespace metachron
