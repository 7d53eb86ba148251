// [time] and [output].
#include <fmt/format.h>

#include <algorithm>

#include "deck/keys/section.hpp"
#include "deck/sections.hpp"
#include "deck/text/limits.hpp"

namespace metachron::deck {
namespace {

constexpr Range tolerances{1e-8, 0.1};

double default_interval(const Deck& deck) {
  constexpr int frames_without_beat = 100, frames_per_beat = 20, most_frames = 200;
  const double end = deck.time.end;
  // A deck with no end makes no frames, so any interval will do.
  if (end == 0) return 1;
  if (deck.period) return std::min(end, std::max(*deck.period / frames_per_beat, end / most_frames));
  if (deck.beat.type == BeatType::none && deck.rod.model != RodModel::reduced)
    return end / frames_without_beat;
  const double frequency = deck.carpet.highest_frequency(deck.beat);
  return std::min(end, std::max(1 / frequency / frames_per_beat, end / most_frames));
}

}  // namespace

TimeSettings read_time(Reader& reader, bool needs_end) {
  Section keys(reader, "time");
  TimeSettings time;
  time.stepper = keys.choice<StepperKind>("stepper", {{"semi_analytic", StepperKind::semi_analytic},
                                                      {"implicit", StepperKind::implicit_baseline},
                                                      {"explicit", StepperKind::explicit_baseline}});
  time.end =
      needs_end ? keys.required_real("end", positive) : keys.optional_real("end", positive).value_or(0);

  // Either of the two on the command line replaces the other in the file.
  for (const char* name : {"time.step", "time.tolerance"}) {
    const Entry* entry = reader.document().find(name);
    if (entry != nullptr && entry->from_command_line()) reader.mark_changed(name);
  }
  const bool step_replaced = reader.superseded("time.step", "time.tolerance");
  time.step = keys.only_if(!step_replaced, "time.tolerance", "").optional_real("step", positive);
  const bool fixed = reader.document().find("time.step") != nullptr && !step_replaced;
  Section adaptive =
      keys.only_if(!fixed, "time.step", "chooses the steps, which time.step fixes; keep one of them");
  time.tolerance = adaptive.real("tolerance", time.tolerance, tolerances);

  time.simd = keys.choice<InstructionSet>("simd", {{"auto", InstructionSet::best},
                                                   {"avx512", InstructionSet::avx512},
                                                   {"avx2", InstructionSet::avx2},
                                                   {"portable", InstructionSet::portable},
                                                   {"one_lane", InstructionSet::one_lane}});
  if (time.step && time.end / *time.step > max_fixed_steps) {
    reader.conflict(
        {"time.step", "time.end"},
        fmt::format("time.step gives more than the limit of {:g} steps; lengthen it, or shorten time.end",
                    max_fixed_steps));
  }
  return time;
}

OutputSettings read_output(Reader& reader, Deck& deck) {
  Section keys(reader, "output");
  deck.period = keys.optional_positive_formula("period");
  OutputSettings output;
  output.directory = keys.path("directory", "output" / deck.file.stem());
  output.interval = keys.real("interval", default_interval(deck), positive);
  output.checkpoint_interval = keys.optional_real("checkpoint_interval", positive);
  output.precision =
      keys.choice<Precision>("precision", {{"float64", Precision::float64}, {"float32", Precision::float32}});

  if (deck.period && deck.time.end / *deck.period > max_frames) {
    reader.conflict(
        {"output.period", "time.end"},
        fmt::format("the run has more than the limit of {} times output.period; check its unit", max_frames));
  }
  // The frame at t = 0 counts too.
  if (output.interval > 0 && deck.time.end / output.interval > max_frames - 1) {
    reader.conflict(
        {"output.interval", "time.end"},
        fmt::format("output.interval gives more than the limit of {} frames; lengthen it, or shorten "
                    "time.end",
                    max_frames));
  }
  return output;
}

}  // namespace metachron::deck
