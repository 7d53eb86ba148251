#include "app/simulation.hpp"

#include <fmt/core.h>

#include <cmath>

#include "app/capacity.hpp"
#include "app/in_situ.hpp"
#include "app/rest_watch.hpp"
#include "app/restart.hpp"
#include "app/run_log.hpp"
#include "steppers/catch_up.hpp"

namespace metachron {
namespace {

const char* command_name(const Request& request) {
  return request.command == Command::compare ? "compare" : "run";
}

}  // namespace

Simulation::Simulation(const Request& request, const Plan& plan, const Ranks& ranks, StepperMaker make)
    : request_(request),
      plan_(plan),
      make_(std::move(make)),
      ranks_(ranks),
      log_(ranks),
      carpet_(ranks, plan.deck.carpet, plan.deck.beat),
      directory_(plan.deck.output.directory),
      deadline_(request.wall_seconds, plan.checkpoint_bytes) {
  const Activity::Timer timer(setup_);
  ranks_.collectively([&] { assemble(); });
}

void Simulation::assemble() {
  const Deck& deck = plan_.deck;
  const auto warn = [this](const std::string& text) { log_.warn(text); };
  contacts_ = std::make_unique<ContactCounter>(deck, carpet_, warn);
  if (BeatMeter::applies_to(deck)) {
    const BeatMeter::Hooks hooks{std::bind_front(&ContactCounter::look, contacts_.get()), warn};
    beats_ = std::make_unique<BeatMeter>(deck, carpet_, plan_.recording.cadence, hooks);
  }
  if (deck.beat.type != BeatType::none || deck.rod.model == RodModel::reduced)
    waves_ = std::make_unique<WaveMeter>(deck, carpet_);
  stepper_ = make_(deck, carpet_);

  auto recorder = std::make_unique<Recorder>(carpet_, directory_, plan_.recording);
  recorder_ = recorder.get();
  recorder->attach(*contacts_);
  if (beats_) recorder->attach(*beats_);
  if (waves_) recorder->attach(*waves_);
  if (deck.fluid.measures_flow()) {
    auto meter = std::make_unique<FlowMeter>(deck, deck.output, carpet_, directory_);
    flow_ = meter.get();
    recorder->attach(*flow_);
    add_observer(std::move(meter));
  }
  add_observer(std::move(recorder));
  if (auto in_situ = make_in_situ(deck, carpet_, flow_, directory_, log_)) add_observer(std::move(in_situ));
}

void Simulation::add_observer(std::unique_ptr<Observer> observer) {
  const Activity activity(observer->name(), "Output");
  watchers_.push_back({std::move(observer), activity});
}

ExitCode Simulation::run() {
  ExitCode code = ExitCode::finished;
  ranks_.collectively([&] { code = run_and_report(); });
  return code;
}

ExitCode Simulation::run_and_report() {
  RunState state = open_output();
  std::string reason;
  try {
    ranks_.collectively([&] {
      start(state);
      reason = time_loop();
    });
  } catch (const SharedError& error) {
    // The first failure is the one to report, and on a full disk there will be more.
    try {
      conclude(summarise("failed", error.what()));
    } catch (const SharedError&) {
    }
    throw;
  }
  const Summary summary = summarise(reason.empty() ? "finished" : "stopped", reason);
  conclude(summary);
  log_.print(summary.closing_lines());
  log_.print(reason.empty() ? "Open in ParaView: " + directory_.path("carpet.xmf").string()
                            : "Go on with the same command and --restart.");
  return reason.empty() ? ExitCode::finished : ExitCode::stopped;
}

void Simulation::start(RunState& state) {
  const bool resumes = !state.settings.empty();
  for (const Watcher& watcher : watchers_) watcher.observer->start(state.parts[watcher.observer->name()]);
  if (beats_) beats_->start(*stepper_, state, checkpoints_);
  const std::vector<std::string> loads =
      resumes ? changed_loads(plan_.deck, state) : std::vector<std::string>{};
  print_header(log_, plan_, ranks_.size(), stepper_->kernel(), resumes ? checkpoints_.path() : "", state.time,
               loads);
  if (!loads.empty()) change_loads(with_earlier_loads(plan_.deck, state.settings));
}

/// The new loads start at one time for all rods: that of the rod which is furthest ahead. Nothing is
/// extrapolated across the jump, which would cost an order of accuracy.
void Simulation::change_loads(const Problem& before) {
  const Activity::Timer timer(stepping_);
  const double time = progress_.latest;
  if (progress_.earliest < time) {
    require_memory(plan_.bytes_per_rank, ranks_);
    const std::unique_ptr<Stepper> earlier = make_(before, carpet_);
    copy_rods(carpet_, *stepper_, *earlier);
    catch_up(*earlier, time);
    copy_rods(carpet_, *earlier, *stepper_);
    progress_ = stepper_->progress();
  }
  if (beats_) beats_->change_loads(*stepper_, time, before, plan_.deck);
  stepper_->forget_history();
  if (flow_ != nullptr) flow_->forget_history(*stepper_, time);
}

/// Returns why it stopped early, if it did. Checkpoints fall between the stepper's calls, wherever its
/// rods are, so they have no effect on the result.
std::string Simulation::time_loop() {
  const double end = plan_.deck.time.end;
  const Cadence checkpoint_times(plan_.deck.output.checkpoint_interval.value_or(end), end);
  const Progress start = progress_;
  Index stops = 0;
  std::string reason;
  const CarpetRest first = look_for_rest(plan_.deck, carpet_, *stepper_, RunStage::start);
  if (!first.warning.empty()) log_.warn(first.warning);
  while (observed_ < end) {
    const double stop = next_stop();
    const double next_checkpoint = checkpoint_times.at_or_after(std::nextafter(progress_.earliest, end));
    step_toward(stop);
    if (progress_.earliest == stop) {
      observe(stop);
      ++stops;
    }
    log_.show_progress(progress_.earliest / end);

    reason = observed_ < end ? deadline_.reason_to_stop(ranks_) : "";
    if (!reason.empty() || progress_.earliest >= next_checkpoint) write_checkpoint();
    if (!reason.empty()) break;
  }
  const CarpetRest last = look_for_rest(plan_.deck, carpet_, *stepper_, RunStage::end);
  if (first.warning.empty() && !last.warning.empty()) log_.warn(last.warning);
  // Steps that were cut on the way to a rest have left no error in it.
  if (!last.is_at_rest) warn_of_cut_steps(start, stops);
  warn_of_failed_solves();
  return reason;
}

/// One turn of the stepper. The averages over a beat may need it to pause on the way.
void Simulation::step_toward(double stop) {
  const double target = beats_ ? beats_->next_stop(progress_.latest, stop) : stop;
  if (progress_.earliest < target) {
    const Activity::Timer timer(stepping_);
    progress_ = stepper_->advance(target);
  }
  if (!beats_) return;
  const Activity::Timer timer(averaging_);
  beats_->follow(progress_.earliest);
  if (progress_.earliest == target) beats_->observe(*stepper_, target);
}

/// Each stop may add a step, and a sudden load a few at the start. Any more mean that the step is unstable.
void Simulation::warn_of_cut_steps(const Progress& start, Index stops) {
  const std::optional<double>& step = plan_.deck.time.step;
  if (!step) return;
  const double extra = static_cast<double>(progress_.steps - start.steps - stops) -
                       (progress_.latest - start.earliest) / *step;
  if (extra > 30) {
    log_.warn(fmt::format(
        "time.step is too long for this motion: about {:.0f} more steps were needed to follow it at all, "
        "and the result may be far off. Shorten time.step or leave it out.",
        extra));
  }
}

void Simulation::warn_of_failed_solves() {
  const double failures = stepper_->figures()["failed_flow_solves"];
  if (failures == 0) return;
  log_.warn(fmt::format(
      "the flow did not converge in {:.0f} tries at a step, which were repeated with a shorter one. The "
      "result "
      "holds, but took longer. Raise fluid.tolerance, or allow more iterations with -- -flow_ksp_max_it.",
      failures));
}

double Simulation::next_stop() const {
  double stop = plan_.deck.time.end;
  const double not_before =
      std::max(progress_.latest, std::nextafter(observed_ * (1 + Cadence::rounding), stop));
  for (const Watcher& watcher : watchers_)
    stop = std::min(stop, watcher.observer->cadence().at_or_after(not_before));
  return stop;
}

void Simulation::observe(double time) {
  for (auto& [observer, activity] : watchers_) {
    const double due = observer->cadence().at_or_after(time);
    if (due > time * (1 + Cadence::rounding)) continue;
    const Activity::Timer timer(activity);
    observer->observe(*stepper_, due);
    if (observer.get() == recorder_) print_row(log_, plan_, *recorder_, progress_);
  }
  observed_ = time;
}

/// Nothing is removed or written until every check has passed.
RunState Simulation::open_output() {
  ranks_.on_first([&] {
    directory_.inspect();
    require_disk(plan_.disk_bytes, directory_.path(), directory_.bytes_held());
    directory_.take_over(request_.overwrite || request_.restart, "resume it with --restart, ");
  });
  const std::optional<RunState> state = request_.restart ? resume() : std::nullopt;
  const Summary summary = summarise("running", "");
  ranks_.on_first([&] {
    if (!state) directory_.clear();
    directory_.write("deck.toml", plan_.deck.resolved);
    directory_.write("summary.json", summary.json());
  });
  return state.value_or(RunState{});
}

std::optional<RunState> Simulation::resume() {
  const Activity::Timer timer(checkpointing_);
  const auto [state, damaged] = checkpoints_.find();
  if (!state && !damaged.empty() && !request_.overwrite) {
    throw SharedError(ExitCode::io, fmt::format("{} is damaged, and there is no intact checkpoint before it. "
                                                "Restore a copy, or start again with --overwrite.",
                                                damaged.front()));
  }
  for (const std::string& path : damaged) log_.warn(fmt::format("{} is damaged, and is passed over.", path));
  if (!state) return std::nullopt;

  const RunState& found = *state;
  ranks_.together(
      [&] { require_compatible(plan_.deck, command_name(request_), found, checkpoints_.path()); });
  checkpoints_.load(*stepper_);
  progress_ = stepper_->progress();
  observed_ = found.parts.at("loop").at(0);
  earlier_stepping_seconds_ = found.parts.at("loop").at(1);
  return state;
}

void Simulation::write_checkpoint() {
  const double before = checkpointing_.seconds();
  {
    const Activity::Timer timer(checkpointing_);
    RunState state{progress_.latest, recorded_settings(plan_.deck, command_name(request_)), {}};
    state.parts["loop"] = {observed_, earlier_stepping_seconds_ + ranks_.max(stepping_.seconds())};
    for (const Watcher& watcher : watchers_)
      state.parts[watcher.observer->name()] = watcher.observer->state();
    RodTables tables;
    if (beats_) beats_->save(state, tables);
    // A finished run need not wait for the disk.
    checkpoints_.write(*stepper_, state, tables, observed_ < plan_.deck.time.end);
  }
  deadline_.note_checkpoint(checkpointing_.seconds() - before);
}

Summary Simulation::summarise(const std::string& status, const std::string& message) const {
  Summary summary{.status = status,
                  .message = message,
                  .kernel = stepper_->kernel(),
                  .ranks = ranks_.size(),
                  .rods = carpet_.total_rods(),
                  .segments = plan_.deck.rod.segments,
                  .frames = recorder_->frames(),
                  .time = progress_.earliest,
                  .steps = progress_.steps,
                  .segment_steps = progress_.rod_steps * plan_.deck.rod.segments,
                  .stepping_seconds = earlier_stepping_seconds_ + ranks_.max(stepping_.seconds()),
                  .wall_seconds = program_seconds(),
                  .peak_memory_bytes = ranks_.sum(peak_memory_bytes()),
                  .largest_rank_memory_bytes = ranks_.max(peak_memory_bytes()),
                  .figures = stepper_->figures(),
                  .warnings = log_.warnings(),
                  .timings = {{setup_, ranks_}, {stepping_, ranks_}, {checkpointing_, ranks_}}};
  if (contacts_->has_wall())
    summary.figures["most_rods_on_wall"] = recorder_->largest(SeriesRow::rods_on_wall);
  summary.figures["most_rods_crossing"] = recorder_->largest(SeriesRow::rods_crossing);
  if (beats_) {
    summary.figures.merge(beats_->figures());
    summary.timings.emplace_back(averaging_, ranks_);
  }
  for (const Watcher& watcher : watchers_) summary.timings.emplace_back(watcher.activity, ranks_);
  return summary;
}

void Simulation::conclude(const Summary& summary) {
  for (const Watcher& watcher : watchers_) watcher.observer->finish();
  ranks_.on_first([&] { directory_.write("summary.json", summary.json()); });
}

}  // namespace metachron
