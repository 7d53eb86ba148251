#include "app/simulation.hpp"

#include <fmt/core.h>

#include <cmath>

#include "app/capacity.hpp"
#include "app/derived.hpp"
#include "app/version.hpp"

namespace metachron {

Simulation::Simulation(const Plan& plan, const Ranks& ranks)
    : plan_(plan),
      ranks_(ranks),
      log_(ranks),
      carpet_(ranks, plan.deck.carpet, plan.deck.beat),
      directory_(plan.deck.output.directory) {
  const Activity::Timer timer(setup_);
  stepper_ = make_stepper(plan.deck, carpet_);
}

ExitCode Simulation::run(const Request& request) {
  open_output(request);
  print_header();
  try {
    auto recorder = std::make_unique<Recorder>(carpet_, directory_, plan_.recording);
    recorder_ = recorder.get();
    add_observer(std::move(recorder));
    time_loop();
  } catch (const SharedError& error) {
    // The first failure is the one to report, and on a full disk there will be more.
    try {
      conclude(summarise("failed", error.what()));
    } catch (const SharedError&) {
    }
    throw;
  }
  const Summary summary = summarise("finished", "");
  conclude(summary);
  log_.print(summary.closing_lines());
  log_.print(fmt::format("Open in ParaView: {}", directory_.path("carpet.xmf").string()));
  return ExitCode::finished;
}

void Simulation::time_loop() {
  const double end = plan_.deck.time.end;
  for (double stop = next_stop(0);; stop = next_stop(std::nextafter(stop, end))) {
    while (progress_.earliest < stop) {
      const Activity::Timer timer(stepping_);
      progress_ = stepper_->advance(stop);
      log_.show_progress(progress_.earliest / end);
    }
    for (auto& [observer, activity] : watchers_) {
      if (observer->cadence().at_or_after(stop) != stop) continue;
      const Activity::Timer timer(activity);
      observer->observe(*stepper_, stop);
    }
    print_row();
    if (stop == end) return;
  }
}

double Simulation::next_stop(double not_before) const {
  double stop = plan_.deck.time.end;
  for (const Watcher& watcher : watchers_)
    stop = std::min(stop, watcher.observer->cadence().at_or_after(not_before));
  return stop;
}

void Simulation::open_output(const Request& request) {
  const Summary summary = summarise("running", "");
  ranks_.on_first([&] {
    const auto refuse_to_replace = [&] {
      if (request.overwrite || !directory_.holds_output()) return;
      throw Error(ExitCode::bad_input, fmt::format("{} holds the output of an earlier run. Replace it with "
                                                   "--overwrite, or choose another directory with --output.",
                                                   directory_.path().string()));
    };
    directory_.inspect();
    refuse_to_replace();
    require_disk(plan_.disk_bytes, directory_.path(), directory_.bytes_held());
    directory_.open();
    // Another run may have come and gone while we waited for the lock.
    refuse_to_replace();
    directory_.clear();
    directory_.write("deck.toml", plan_.deck.resolved);
    directory_.write("summary.json", summary.json());
  });
}

void Simulation::add_observer(std::unique_ptr<Observer> observer) {
  const Activity activity(observer->name(), "Output");
  watchers_.push_back({std::move(observer), activity});
}

void Simulation::print_header() {
  log_.print(fmt::format("metachron {} ({}): {}\n", version(), commit(), plan_.deck.file.string()));
  for (const std::string& line : derived_values(plan_, ranks_.size())) log_.print(line);
  log_.print(fmt::format("{:<16}{}", "kernel", stepper_->kernel()));
  for (const std::string& warning : warnings_about(plan_.deck)) log_.warn(warning);
  log_.print(fmt::format("\n{:>8}{:>13}{:>10}{:>13}{:>13}{:>13}{:>10}", "frame", "time", "steps", "energy",
                         "power", "flow_rate_x", "seconds"));
}

/// About twenty rows, however many frames there are.
void Simulation::print_row() {
  const Index frame = recorder_->frames() - 1;
  if (frame < next_row_ && progress_.earliest < plan_.deck.time.end) return;
  next_row_ = frame + std::max<Index>(plan_.recording.cadence.count() / 20, 1);
  const SeriesRow& row = recorder_->latest();
  log_.print(fmt::format("{:>8}{:>13.6g}{:>10}{:>13.5g}{:>13.5g}{:>13.5g}{:>10.2f}", frame,
                         progress_.earliest, progress_.steps, row[SeriesRow::energy], row[SeriesRow::power],
                         row[SeriesRow::flow_rate_x], seconds_since(start_)));
}

Summary Simulation::summarise(const std::string& status, const std::string& message) const {
  const Progress progress = stepper_->progress();
  Summary summary{.status = status,
                  .message = message,
                  .kernel = stepper_->kernel(),
                  .ranks = ranks_.size(),
                  .rods = carpet_.total_rods(),
                  .segments = plan_.deck.rod.segments,
                  .frames = recorder_ != nullptr ? recorder_->frames() : 0,
                  .time = progress.earliest,
                  .steps = progress.steps,
                  .segment_steps = progress.rod_steps * plan_.deck.rod.segments,
                  .stepping_seconds = ranks_.max(stepping_.seconds()),
                  .wall_seconds = seconds_since(start_),
                  .peak_memory_bytes = peak_memory_bytes(ranks_),
                  .timings = {{setup_, ranks_}, {stepping_, ranks_}}};
  for (const Watcher& watcher : watchers_) summary.timings.emplace_back(watcher.activity, ranks_);
  return summary;
}

void Simulation::conclude(const Summary& summary) {
  for (const Watcher& watcher : watchers_) watcher.observer->finish();
  ranks_.on_first([&] { directory_.write("summary.json", summary.json()); });
}

}  // namespace metachron
