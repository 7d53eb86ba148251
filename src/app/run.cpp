#include "app/run.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "app/in_situ.hpp"
#include "app/restart.hpp"
#include "app/run_log.hpp"
#include "carpet/extent.hpp"
#include "measure/body_meter.hpp"
#include "measure/contact_work.hpp"
#include "measure/interface_watch.hpp"
#include "measure/rod_totals.hpp"
#include "measure/surface_wave_meter.hpp"
#include "measure/term_meter.hpp"
#include "measure/wave_meter.hpp"
#include "simulation/beat_notes.hpp"
#include "simulation/capacity.hpp"
#include "simulation/rest_watch.hpp"
#include "simulation/step_warnings.hpp"

namespace metachron {
namespace {

const char* command_name(const Request& request) {
  return request.command == Command::compare ? "compare" : "run";
}

}  // namespace

Run::Run(const Request& request, const Plan& plan, const Ranks& ranks, const Engine::StepperMaker& make)
    : request_(request),
      plan_(plan),
      ranks_(ranks),
      log_(ranks),
      deadline_(request.wall_seconds, plan.checkpoint_bytes),
      engine_(make_engine(make)),
      directory_(plan.deck.output.directory),
      disk_bytes_(plan.disk_bytes) {
  const Activity::Timer timer(setup_);
  ranks_.collectively([&] { assemble(); });
}

Engine Run::make_engine(const Engine::StepperMaker& make) {
  const Activity::Timer timer(setup_);
  return {ranks_, plan_.deck, make};
}

template <class Kind, class... Arguments>
Kind* Run::add_instrument(Arguments&&... arguments) {
  auto owned = std::make_unique<Kind>(std::forward<Arguments>(arguments)...);
  Kind* instrument = owned.get();
  recorder_->attach(*instrument);
  instruments_.push_back(std::move(owned));
  return instrument;
}

template <class Kind, class... Arguments>
Kind* Run::add_meter(Arguments&&... arguments) {
  auto owned = std::make_unique<Kind>(std::forward<Arguments>(arguments)...);
  Kind* meter = owned.get();
  recorder_->attach(*meter);
  add_observer(std::move(owned));
  return meter;
}

/// The series' columns come in the order of their instruments.
void Run::assemble() {
  const Deck& deck = plan_.deck;
  const Carpet& carpet = engine_.carpet();
  Recorder::Settings recording = plan_.recording;
  recording.term_fields = engine_.stepper().term_fields();
  disk_bytes_ += Recorder::disk_bytes(carpet.total_rods(), recording) -
                 Recorder::disk_bytes(carpet.total_rods(), plan_.recording);
  auto recorder = std::make_unique<Recorder>(carpet, directory_, recording);
  recorder_ = recorder.get();

  add_instrument<RodTotals>(deck, carpet);
  if (carpet.total_rods() > 0) add_meters_of_rods();
  pump_ = add_meter<PumpMeter>(deck, carpet);
  if (!deck.bodies.empty()) add_meter<BodyMeter>(deck, deck.output, carpet, directory_);
  if (deck.fluid.measures_flow()) {
    flow_ = add_instrument<FlowMeter>(deck, deck.output, carpet);
    for (auto& integral : flow_->make_integrals(deck.output)) add_observer(std::move(integral));
    tracers_ = add_meter<TracerMeter>(deck, deck.output, carpet, directory_);
  }
  add_observer(std::move(recorder));
  if (auto in_situ = make_in_situ(deck, carpet, recording.term_fields, {flow_, tracers_}, directory_, log_))
    add_observer(std::move(in_situ));
}

void Run::add_meters_of_rods() {
  const Deck& deck = plan_.deck;
  const Carpet& carpet = engine_.carpet();
  // The pump's meter fills it in.
  if (MeanFlows(deck).has_efficiency()) recorder_->add_zero_columns({"efficiency"});
  const bool beats = deck.beat.type != BeatType::none || deck.rod.model == RodModel::reduced;
  if (!deck.carpet.table.summary.is_on_wall || deck.rod.base == RodBase::free) {
    if (beats && deck.rod.base != RodBase::free) add_instrument<SurfaceWaveMeter>(carpet);
  } else if (beats) {
    add_instrument<WaveMeter>(deck, carpet);
  } else {
    recorder_->add_zero_columns(WaveMeter::column_names());
  }
  contacts_ =
      add_instrument<ContactCounter>(deck, carpet, [this](const std::string& text) { log_.warn(text); });
  if (InterfaceWatch::is_needed(deck))
    add_instrument<InterfaceWatch>(deck, carpet, [this](const std::string& text) { log_.warn(text); });
  add_instrument<TermMeter>(carpet, engine_.stepper());
}

void Run::add_observer(std::unique_ptr<Observer> observer) {
  const Activity activity(observer->name(), "Output");
  engine_.add_observer(*observer);
  watchers_.push_back({std::move(observer), activity});
}

ExitCode Run::execute() {
  ExitCode code = ExitCode::finished;
  ranks_.collectively([&] { code = run_and_report(); });
  return code;
}

ExitCode Run::run_and_report() {
  const RunState state = open_output();
  const std::string& reason = reason_to_stop_;
  Summary summary;
  bool has_finished = false;
  try {
    ranks_.collectively([&] {
      start(state);
      advance();
      summary = summarise(reason.empty() ? "finished" : "stopped", reason);
      add_results(summary);
      write_swimmers();
      has_finished = true;
      finish_observers();
    });
  } catch (const SharedError& error) {
    // The first failure is the one to report, and on a full disk there will be more.
    const auto attempt = [](const auto& work) {
      try {
        work();
      } catch (const SharedError&) {
      }
    };
    attempt([&] { write_summary(summarise("failed", error.what())); });
    if (!has_finished) attempt([&] { finish_observers(); });
    throw;
  }
  write_summary(summary);
  log_.print(summary.closing_lines());
  std::vector<std::string> indexes;
  if (plan_.deck.carpet.rods() > 0) indexes.push_back(directory_.path("carpet.xmf"));
  if (!plan_.deck.bodies.empty()) indexes.push_back(directory_.path("bodies.xmf"));
  log_.print(reason.empty() ? fmt::format("Open in ParaView: {}", fmt::join(indexes, " and "))
                            : "Go on with the same command and --restart.");
  return reason.empty() ? ExitCode::finished : ExitCode::stopped;
}

void Run::start(const RunState& state) {
  const bool resumes = !state.settings.empty();
  if (!resumes) {
    const Activity::Timer timer(setup_);
    engine_.start_afresh(plan_.deck);
  }
  for (const Watcher& watcher : watchers_) watcher.observer->start(state.parts);
  const std::vector<std::string> loads =
      resumes ? changed_loads(plan_.deck, state) : std::vector<std::string>{};
  print_header(log_, plan_, ranks_.size(), engine_.stepper().kernel(), resumes ? checkpoints_.path() : "",
               state.time, loads);
  if (!loads.empty()) change_loads(with_earlier_loads(plan_.deck, state.settings));
}

/// The new loads start at one time for all rods: that of the rod which is furthest ahead. Nothing is
/// extrapolated across the jump, which would cost an order of accuracy.
void Run::change_loads(const Problem& before) {
  const Activity::Timer timer(stepping_);
  const double time = engine_.progress().latest;
  if (engine_.progress().earliest < time) {
    require_memory(plan_.bytes_per_rank, ranks_);
    engine_.catch_up_under(before);
  }
  engine_.stepper().forget_history();
  for (const Watcher& watcher : watchers_) watcher.observer->change_loads(engine_.stepper(), time, before);
}

void Run::advance() {
  const Deck& deck = plan_.deck;
  const auto warn = [this](const std::string& text) {
    if (!text.empty()) log_.warn(text);
  };
  const Progress start = engine_.progress();
  const CarpetRest first = look_for_rest(deck, engine_.carpet(), engine_.stepper(), RunStage::start);
  warn(first.warning);
  if (tracers_ != nullptr) std::ranges::for_each(tracers_->first_warnings(), warn);

  engine_.advance_to(deck.time.end, *this);

  const CarpetRest last = look_for_rest(deck, engine_.carpet(), engine_.stepper(), RunStage::end);
  if (first.warning.empty()) warn(last.warning);
  // Steps that were cut on the way to a rest have left no error in it.
  if (!last.is_at_rest)
    warn(warning_of_cut_steps(deck.time, engine_.stepper(), start, engine_.progress(), engine_.stops()));
  warn(warning_of_failed_solves(engine_.stepper()));
  if (reason_to_stop_.empty() && deck.fluid.measures_flow()) {
    warn(flow_->warning_of_change());
    warn(tracers_->last_warning());
  }
  if (!reason_to_stop_.empty() || pump_->means(engine_.stepper()).empty()) return;
  warn(pump_->pumping().warning_of_change(engine_.stepper()));
  if (deck.contact.is_on()) warn(warning_of_contact_work(recorder_->series(), deck.time.step.has_value()));
}

/// Where frames are sparse, the rods pause on the way, to be checked for touching.
Progress Run::step_toward(Stepper& stepper, const Progress& progress, double stop) {
  const double end = plan_.deck.time.end;
  const Cadence checkpoint_times(plan_.deck.output.checkpoint_interval.value_or(end), end);
  next_checkpoint_ = checkpoint_times.at_or_after(std::nextafter(progress.earliest, end));

  // Rods on clocks of their own may all be heading for a pause that the first has reached.
  const double reached =
      progress.earliest < progress.latest ? std::nextafter(progress.latest, 0) : progress.latest;
  const double target =
      contacts_ != nullptr ? contacts_->next_look(engine_.last_stop(), reached, stop) : stop;
  Progress now = progress;
  if (progress.earliest < target) {
    const Activity::Timer timer(stepping_);
    now = stepper.advance(target);
  }
  const Activity::Timer timer(looking_);
  if (now.earliest == target && target < stop) contacts_->look(stepper, target);
  return now;
}

void Run::tell(Observer& observer, const RodSource& rods, double time) {
  const auto watcher =
      std::ranges::find(watchers_, &observer, [](const Watcher& each) { return each.observer.get(); });
  const Activity::Timer timer(watcher->activity);
  observer.observe(rods, time);
  if (&observer == recorder_) print_row(log_, plan_, *recorder_, engine_.progress());
}

/// Checkpoints fall between the stepper's calls, wherever its rods are, so they have no effect on the result.
bool Run::conclude_turn() {
  const double end = plan_.deck.time.end, time = engine_.progress().earliest;
  log_.show_progress(time / end);
  if (const std::string crawl =
          crawl_.look(plan_.deck, engine_.stepper(), engine_.progress(), engine_.stops(), end);
      !crawl.empty())
    log_.warn(crawl);
  reason_to_stop_ = engine_.last_stop() < end ? deadline_.reason_to_stop(ranks_) : "";
  if (!reason_to_stop_.empty() || time >= next_checkpoint_) write_checkpoint();
  return reason_to_stop_.empty();
}

/// Nothing is removed or written until every check has passed.
RunState Run::open_output() {
  ranks_.on_first([&] {
    directory_.inspect();
    require_disk(disk_bytes_, directory_.path(), directory_.bytes_held());
    directory_.take_over(request_.overwrite || request_.restart, "resume it with --restart, ");
  });
  const std::optional<RunState> state = request_.restart ? resume() : std::nullopt;
  const Summary summary = summarise("running", "");
  ranks_.on_first([&] {
    if (!state) directory_.clear();
    directory_.write("deck.toml", plan_.deck.resolved);
    // The blanks keep room for the last summary, should the disk fill up.
    constexpr std::size_t spare_bytes = 8192;
    directory_.write("summary.json", summary.json() + std::string(spare_bytes, ' '));
  });
  return state.value_or(RunState{});
}

std::optional<RunState> Run::resume() {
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
  checkpoints_.load(engine_.stepper());
  for (const Watcher& watcher : watchers_) watcher.observer->resume(engine_.stepper(), found, checkpoints_);
  engine_.resume(found.parts.at("loop").at(0));
  earlier_stepping_seconds_ = found.parts.at("loop").at(1);
  return state;
}

void Run::write_checkpoint() {
  const double before = checkpointing_.seconds();
  {
    const Activity::Timer timer(checkpointing_);
    RunState state{engine_.progress().latest, recorded_settings(plan_.deck, command_name(request_)), {}};
    state.parts["loop"] = {engine_.last_stop(), earlier_stepping_seconds_ + ranks_.max(stepping_.seconds())};
    SharedArrays arrays;
    for (const Watcher& watcher : watchers_) {
      watcher.observer->save(state.parts);
      watcher.observer->save_shared(arrays);
    }
    // A finished run need not wait for the disk.
    checkpoints_.write(engine_.stepper(), state, arrays, engine_.last_stop() < plan_.deck.time.end);
  }
  deadline_.note_checkpoint(checkpointing_.seconds() - before);
}

Summary Run::summarise(const std::string& status, const std::string& message) const {
  Summary summary{
      .status = status,
      .message = message,
      .kernel = engine_.stepper().kernel(),
      .ranks = ranks_.size(),
      .rods = engine_.carpet().total_rods(),
      .segments = plan_.deck.rod.segments,
      .frames = recorder_->frames(),
      .time = engine_.progress().earliest,
      .steps = engine_.progress().steps,
      .segment_steps = engine_.progress().rod_steps * plan_.deck.rod.segments,
      .stepping_seconds = earlier_stepping_seconds_ + ranks_.max(stepping_.seconds()),
      .wall_seconds = program_seconds(),
      .peak_memory_bytes = ranks_.sum(peak_memory_bytes()),
      .largest_rank_memory_bytes = ranks_.max(peak_memory_bytes()),
      .counters = engine_.stepper().figures(),
      .rheology = plan_.deck.rheology,
      .measured_moduli = plan_.deck.measured_moduli,
      .warnings = log_.warnings(),
      .timings = {{setup_, ranks_}, {stepping_, ranks_}, {checkpointing_, ranks_}, {looking_, ranks_}}};
  if (contacts_ != nullptr && contacts_->has_wall())
    summary.figures["most_rods_on_wall"] = recorder_->series().largest("rods_on_wall");
  if (contacts_ != nullptr)
    summary.figures["most_rods_crossing"] = recorder_->series().largest("rods_crossing");
  if (plan_.deck.beat.type == BeatType::table)
    summary.figures["beat_misfit"] = beat_misfit(plan_.deck).root_mean_square;
  if (plan_.deck.period) summary.figures["period"] = *plan_.deck.period;
  if (const Index blobs = plan_.deck.surface.summary.count; blobs > 0)
    summary.counters["body_blobs"] = static_cast<double>(blobs);
  if (pump_->pumping().flows().has("flux_x"))
    summary.figures["area"] = CarpetExtent(plan_.deck.carpet, plan_.deck.rod.length).area();
  for (const Watcher& watcher : watchers_) summary.timings.emplace_back(watcher.activity, ranks_);
  return summary;
}

void Run::add_results(Summary& summary) const {
  summary.means = pump_->means(engine_.stepper());
  if (tracers_ != nullptr) {
    summary.tracers = tracers_->last_row();
    summary.tracer_note = tracers_->note();
  }
  summary.note = pump_->pumping().note(engine_.stepper());
  summary.figures.merge(named_load(plan_.deck, body_loads(plan_.deck, engine_.carpet(), engine_.stepper())));
  if (summary.means.empty() || plan_.deck.carpet.rods() == 0 || !pump_->pumping().flows().are_defined())
    return;
  summary.note +=
      fmt::format("{}Their error from {}rod.segments is not checked; metachron converge finds it.",
                  summary.note.empty() ? "" : " ", plan_.deck.time.step ? "time.step and " : "");
}

void Run::write_swimmers() {
  if (!plan_.deck.travels()) return;
  const std::string table = pump_->pumping().swimming().table(engine_.stepper());
  ranks_.on_first([&] { directory_.write("swimmers.csv", table); });
}

void Run::finish_observers() {
  for (const Watcher& watcher : watchers_) watcher.observer->finish();
}

void Run::write_summary(const Summary& summary) {
  ranks_.on_first([&] { directory_.correct("summary.json", summary.json()); });
}

}  // namespace metachron
