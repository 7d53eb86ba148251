#include "insitu/in_situ_observer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "insitu/plugin.hpp"
#include "support/error.hpp"

namespace metachron {

InSituObserver::InSituObserver(const Ranks& ranks, std::filesystem::path script, Cadence cadence,
                               Sources sources, OutputDirectory& directory, Warn warn)
    : ranks_(ranks),
      script_(std::move(script)),
      cadence_(cadence),
      sources_(std::move(sources)),
      extracts_(directory),
      warn_(std::move(warn)),
      pipeline_(open_pipeline(ranks)) {
  Pipeline::Channels blanks;
  ranks_.together([&] {
    for (const auto& source : sources_) blanks[source->name()] = source->blank();
  });
  pipeline_->load(script_, blanks);
  require_ready("does not load");
}

void InSituObserver::start(const StateParts& parts) {
  const std::span state = saved_part(parts, name());
  ranks_.on_first([&] {
    step_ = extracts_.start(state.empty() ? std::nullopt : std::optional(static_cast<Index>(state[0])));
  });
  step_ = static_cast<Index>(ranks_.max(static_cast<double>(step_)));
  pipeline_->start(std::filesystem::absolute(extracts_.drafts()));
  require_ready("does not start");
  running_ = true;
}

void InSituObserver::observe(const RodSource& rods, double time) {
  const Index step = step_++;
  if (!running_) return;
  const std::vector<std::string> wanted = pipeline_->request(step, time);
  if (wanted.empty() && !pipeline_->failed()) return;

  Pipeline::Channels channels;
  for (const auto& source : sources_) {
    if (std::ranges::find(wanted, source->name()) != wanted.end())
      channels[source->name()] = source->fill(rods, time);
  }
  pipeline_->execute(channels);
  conclude_stage(fmt::format("at t = {:.6g}", time), step);
}

void InSituObserver::finish() {
  if (running_) {
    pipeline_->finish();
    conclude_stage("at the end", step_ - 1);
  }
  running_ = false;
  if (ranks_.is_first()) extracts_.discard_drafts();
}

/// The message of the lowest rank that has one, on all ranks.
std::string InSituObserver::first_of(const std::string& message) const {
  try {
    ranks_.together([&] {
      if (message.empty()) return;
      throw Error(ExitCode::bad_input,
                  ranks_.is_first() ? message : fmt::format("(on rank {}) {}", ranks_.rank(), message));
    });
  } catch (const SharedError& error) {
    return error.what();
  }
  return "";
}

/// Returns why the pipeline has failed, if it has. Lesser trouble tends to recur at every step and on every
/// rank, so only the first is shown.
std::string InSituObserver::review() {
  const Pipeline::Messages messages = pipeline_->take_messages();
  if (pipeline_->failed()) {
    const std::string failure = first_of(messages.failure);
    return failure.empty() ? "ParaView gives no reason. " + first_of(messages.error) : failure;
  }
  const auto show_once = [&](bool& shown, const char* kind, const std::string& local) {
    const std::string message = shown ? "" : first_of(local);
    if (message.empty()) return;
    shown = true;
    warn_(fmt::format("the pipeline {} goes on after this {}, and further ones are not shown:\n{}",
                      script_.string(), kind, message));
  };
  show_once(error_shown_, "error", messages.error);
  show_once(warning_shown_, "warning", messages.warning);
  return "";
}

void InSituObserver::require_ready(const char* complaint) {
  const std::string failure = review();
  if (failure.empty()) return;
  throw SharedError(ExitCode::bad_input,
                    fmt::format("catalyst.script {} {}:\n{}", script_.string(), complaint, failure));
}

/// What a failed stage wrote may be incomplete, so it stays among the drafts.
void InSituObserver::conclude_stage(const std::string& when, Index step) {
  std::string failure = review();
  try {
    if (failure.empty()) ranks_.on_first([&] { extracts_.collect(step); });
  } catch (const SharedError& error) {
    failure = error.what();
  }
  if (failure.empty()) return;
  running_ = false;
  warn_(fmt::format("the pipeline {} failed {}, and the run goes on without it:\n{}", script_.string(), when,
                    failure));
}

}  // namespace metachron
