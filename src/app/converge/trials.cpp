#include "app/converge/trials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "app/plan.hpp"
#include "app/restart.hpp"
#include "app/version.hpp"
#include "measure/body_meter.hpp"
#include "measure/pumping.hpp"
#include "simulation/capacity.hpp"

namespace metachron {

// NOLINTNEXTLINE(misc-use-anonymous-namespace): the library finds these by the type's namespace
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Trial, beats, scales, periods, failure)

namespace {

constexpr const char* trials_file = "trials.json";

std::string text_of(const nlohmann::json& document) {
  return document.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

/// A force that is the small remainder of large ones is judged against the torque, and the other way round.
Figures scales_of_load(const Figures& load, const Body& body) {
  const double arm = body.box().side(body.box().longest_axis()) / 2;
  const double force = std::max(size_of(load, "body_force_x"), size_of(load, "body_torque_x") / arm);
  Figures scales;
  for (const auto& [name, value] : load) scales[name] = name.starts_with("body_force") ? force : force * arm;
  return scales;
}

std::string progress_of(const Figures& means) {
  std::vector<std::string> parts;
  for (const auto& [name, label] : {std::pair{"mean_flow_rate_x", "flow rate"},
                                    {"mean_tube_flux", "flux"},
                                    {"mean_speed", "speed"},
                                    {"mean_power", "power"},
                                    {"body_force_x", "force"}}) {
    if (means.contains(name)) parts.push_back(fmt::format("{} {:.6g}", label, means.at(name)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string name_of_trial(const Figures& keys) {
  std::string name;
  for (const auto& [key, value] : keys)
    name += fmt::format("{}{} = {:g}", name.empty() ? "" : ", ", key, value);
  return name;
}

}  // namespace

std::vector<double> Trial::beats_of(const std::string& mean) const {
  std::vector<double> values(beats.size());
  std::ranges::transform(beats, values.begin(), [&](const Figures& beat) { return beat.at(mean); });
  return values;
}

Trials::Trials(const Request& request, const Deck& deck, double period, int most_periods, const Ranks& ranks,
               Log& log)
    : request_(request),
      ranks_(ranks),
      log_(log),
      settings_(recorded_settings(deck, "converge")),
      period_(period),
      most_periods_(most_periods),
      directory_(request.overrides.output.empty() ? deck.output.directory / "converge"
                                                  : deck.output.directory) {
  for (const char* key : {"output.directory", "output.interval", "output.checkpoint_interval"})
    settings_.erase(key);
  settings_["the accuracy"] = fmt::format("{}", request.accuracy);
  settings_["the version"] = version();
  open();
}

/// Earlier output stays unless it is this very study's, or the user has asked for it to go.
void Trials::open() {
  std::string kept;
  ranks_.on_first([&] {
    directory_.inspect();
    std::ifstream file(directory_.path(trials_file));
    const auto stored = nlohmann::json::parse(file, nullptr, false);
    const bool resumes = (request_.restart || !request_.overwrite) && stored.contains("trials") &&
                         stored.contains("settings") && text_of(stored["settings"]) == text_of(settings_);
    directory_.take_over(resumes || request_.overwrite, "resume its study with the same deck and options, ");
    if (resumes) kept = text_of(stored["trials"]);
    if (!resumes) directory_.clear();
  });
  kept = ranks_.broadcast(kept);
  ranks_.together([&] {
    try {
      if (!kept.empty()) nlohmann::json::parse(kept).get_to(finished_);
    } catch (const nlohmann::json::exception&) {
      throw Error(ExitCode::io, fmt::format("{} is damaged. Start again with --overwrite.",
                                            directory_.path(trials_file).string()));
    }
  });
  if (!kept.empty())
    log_.print(fmt::format("resuming {} after {} runs", directory_.path().string(), finished_.size()));
  store();
}

void Trials::store() {
  ranks_.on_first([&] {
    directory_.write(trials_file, text_of({{"settings", settings_}, {"trials", finished_}}) + "\n");
  });
}

Trial Trials::run(const Figures& keys, const std::function<bool(const Trial&)>& is_enough) {
  const std::string name = name_of_trial(keys);
  if (finished_.contains(name)) return finished_.at(name);
  Trial trial;
  try {
    trial = simulate(name, keys, is_enough);
  } catch (const SharedError& error) {
    // The deck itself must run. A refinement may be beyond a limit, or too large for this machine.
    if (finished_.empty() || error.code() == ExitCode::io || error.code() == ExitCode::stopped) throw;
    return {.beats = {}, .scales = {}, .failure = error.what()};
  }
  finished_[name] = trial;
  store();
  return trial;
}

Trial Trials::simulate(const std::string& name, const Figures& keys,
                       const std::function<bool(const Trial&)>& is_enough) {
  log_.print(fmt::format("run {}: {}", finished_.size() + 1, name));
  Request changed = request_;
  Figures all = keys;
  all["time.end"] = all["output.interval"] = most_periods_ * period_;
  for (const auto& [key, value] : all)
    changed.overrides.assignments.push_back(fmt::format("{}={}", key, value));
  const Plan plan = make_plan(changed, ranks_);
  require_memory(plan.bytes_per_rank, ranks_);
  deadline_.emplace(request_.wall_seconds, plan.checkpoint_bytes);
  Engine engine(ranks_, plan.deck);
  const Pumping pumping(plan.deck, engine.carpet());

  Trial trial;
  Checkpoints checkpoints(engine.carpet(), directory_);
  if (auto state = checkpoints.find().found; state && state->settings["run"] == name) {
    checkpoints.load(engine.stepper());
    engine.resume(state->parts.at("loop").at(0));
    nlohmann::json::parse(state->settings["so far"]).get_to(trial);
  } else {
    engine.start_afresh(plan.deck);
  }
  share_of_beat_ = [&] { return engine.progress().earliest / period_ - trial.periods; };
  while (trial.periods < most_periods_ && !is_enough(trial)) {
    const double end = (trial.periods + 1) * period_;
    if (reason_to_stop_.empty()) engine.advance_to(end, *this);
    if (engine.last_stop() < end) {
      checkpoints.write(engine.stepper(),
                        {engine.progress().latest,
                         {{"run", name}, {"so far", text_of(trial)}},
                         {{"loop", {engine.last_stop()}}}},
                        {}, true);
      throw StudyStopped(reason_to_stop_);
    }
    trial.periods += 1;
    if (plan.deck.carpet.rods() == 0 && !plan.deck.travels()) {
      trial.beats.push_back(named_load(plan.deck, body_loads(plan.deck, engine.carpet(), engine.stepper())));
      trial.scales = scales_of_load(trial.beats.back(), plan.deck.bodies.all.front());
    } else if (Figures means = pumping.means(engine.stepper()); !means.empty()) {
      trial.beats.push_back(std::move(means));
      trial.scales = pumping.scales(engine.stepper());
    } else {
      trial.beats.clear();
    }
  }
  if (!trial.beats.empty()) {
    log_.print(fmt::format("  {} beats in {} steps: {}; {:.1f} s so far", trial.periods,
                           engine.progress().steps, progress_of(trial.beats.back()), program_seconds()));
  }
  return trial;
}

bool Trials::conclude_turn() {
  log_.show_progress(std::clamp(share_of_beat_(), 0.0, 1.0));
  reason_to_stop_ = deadline_->reason_to_stop(ranks_);
  return reason_to_stop_.empty();
}

}  // namespace metachron
