#include "app/plan.hpp"

#include <cmath>

#include "carpet/extent.hpp"
#include "insitu/installation.hpp"
#include "measure/flow_meter.hpp"
#include "steppers/paired.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

/// MPI, PETSc and HDF5 themselves, and the buffers for writing.
constexpr double bytes_of_program = 64e6;

}  // namespace

Plan make_plan(const Request& request, const Ranks& ranks) {
  Plan plan;
  ranks.together([&] {
    plan.deck = read_deck(find_deck(request.deck), request.overrides);
    const Deck& deck = plan.deck;
    plan.recording = {.cadence = Cadence(deck.output.interval, deck.time.end),
                      .segments = deck.rod.segments,
                      .scales = {deck.fluid.viscosity, deck.rod.length,
                                 CarpetExtent(deck.carpet, deck.rod.length).area(), 1 / deck.beat.frequency},
                      .fields = frame_fields(deck.rod.segments, deck.output.precision)};
    const bool paired = request.command == Command::compare;
    if (paired && deck.beat.motor_friction) {
      throw Error(ExitCode::bad_input, deck.file.string() +
                                           ": the implicit baseline has no phase that feels the load. "
                                           "Remove beat.motor_friction to compare.");
    }
    if (paired) {
      FrameField difference = plan.recording.fields.front();
      difference.dataset.name = "difference";
      difference.dataset.shape.pop_back();
      difference.values = [](const RodSample& sample) { return sample.difference.data(); };
      plan.recording.fields.push_back(difference);
    }

    const auto rods = static_cast<double>(deck.carpet.rods());
    const Footprint footprint = paired ? PairedStepper::footprint(deck) : stepper_footprint(deck);
    plan.bytes_per_rank = bytes_of_program + static_cast<double>(deck.carpet.roots.size() * sizeof(Root)) +
                          std::ceil(rods / ranks.size()) * (footprint.memory + Carpet::bytes_per_rod);
    plan.bytes_per_rank += FlowMeter::bytes_per_rank(deck, ranks.size());
    plan.checkpoint_bytes = rods * footprint.record;
    // Two checkpoints stay while a third is written.
    plan.disk_bytes =
        Recorder::disk_bytes(deck.carpet.rods(), plan.recording) +
        plan.checkpoint_bytes * (deck.output.checkpoint_interval || request.wall_seconds ? 3 : 1) +
        FlowMeter::bytes_per_frame(deck) * static_cast<double>(plan.recording.cadence.count());
  });
  return plan;
}

}  // namespace metachron
