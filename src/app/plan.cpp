#include "app/plan.hpp"

#include <algorithm>

#include "deck/shared_deck.hpp"
#include "measure/body_meter.hpp"
#include "measure/flow_meter.hpp"
#include "physics/ceiling_guard.hpp"
#include "physics/stokes/solve/surface_state.hpp"
#include "rod/cross_section.hpp"
#include "simulation/capacity.hpp"
#include "simulation/make_stepper.hpp"
#include "simulation/paired.hpp"
#include "support/error.hpp"
#include "tracers/tracer_meter.hpp"

namespace metachron {
namespace {

/// MPI, PETSc and HDF5 themselves, and the buffers for writing.
constexpr double bytes_of_program = 64e6;

}  // namespace

Plan make_plan(const Request& request, const Ranks& ranks) {
  Plan plan;
  plan.deck = read_shared_deck(ranks, request.deck, request.overrides);
  ranks.together([&] {
    const Deck& deck = plan.deck;
    plan.recording = {.cadence = Cadence(deck.output.interval, deck.time.end),
                      .segments = deck.rod.segments,
                      .fields = frame_fields(deck.rod.segments, deck.output.precision)};
    for (int j = 0; deck.carpet.variations().any(&Variation::radius) && j < deck.rod.segments; ++j)
      plan.recording.radii.push_back(segment_section(deck.rod, j).radius);
    if (deck.beat.has_motors()) plan.recording.fields.push_back(frequency_field(deck.output.precision));
    if (deck.carpet.rods() > 0 && has_base_loads(deck))
      std::ranges::copy(base_load_fields(deck.output.precision), std::back_inserter(plan.recording.fields));
    const bool paired = request.command == Command::compare;
    if (paired && !deck.bodies.empty()) {
      throw Error(ExitCode::bad_input,
                  deck.file.string() + ": the implicit baseline takes no bodies. Remove [body] to compare.");
    }
    if (paired && deck.rod.base != RodBase::clamped) {
      throw Error(ExitCode::bad_input,
                  deck.file.string() +
                      ": the implicit baseline takes only clamped rods. Remove rod.base to compare.");
    }
    if (paired && deck.contact.is_on()) {
      throw Error(ExitCode::bad_input, deck.file.string() +
                                           ": the implicit baseline has no contact. "
                                           "Set contact.rods and contact.wall to false to compare.");
    }
    if (paired && CeilingGuard::is_needed(deck)) {
      throw Error(
          ExitCode::bad_input,
          fmt::format("{0}: the implicit baseline takes no rods that could reach {1}. Raise that above their "
                      "length and radius to compare.",
                      deck.file.string(), ceiling_key(deck.fluid.layers)));
    }
    if (paired && deck.beat.motor_friction) {
      throw Error(ExitCode::bad_input, deck.file.string() +
                                           ": the implicit baseline has no phase that feels the load. "
                                           "Remove beat.motor_friction to compare.");
    }
    if (paired) {
      FrameField difference = plan.recording.fields.front();
      difference.dataset.name = "difference";
      difference.dataset.shape.pop_back();
      difference.fill = [](const RodSample& rod, std::span<double> row) {
        std::ranges::copy(rod.difference, row.begin());
      };
      plan.recording.fields.push_back(difference);
    }

    const auto rods = static_cast<double>(deck.carpet.rods());
    const Footprint footprint = paired ? PairedStepper::footprint(deck) : stepper_footprint(deck);
    plan.least_ranks = least_ranks_for_indices(deck, footprint);
    plan.bytes_per_rank = bytes_of_program + bytes_of_rods(deck, footprint, ranks.size());
    plan.bytes_per_rank += FlowMeter::bytes_per_rank(deck, ranks.size());
    const auto tracers = static_cast<double>(deck.fluid.tracers.count());
    plan.bytes_per_rank += tracers * TracerMeter::memory_bytes / ranks.size();
    plan.checkpoint_bytes = rods * footprint.record + tracers * TracerMeter::record_bytes +
                            FlowMeter::bytes_of_means(deck) +
                            static_cast<double>(deck.surface.summary.count) * SurfaceState::stored_bytes();
    // Two checkpoints stay while a third is written.
    plan.disk_bytes =
        Recorder::disk_bytes(deck.carpet.rods(), plan.recording) +
        plan.checkpoint_bytes * (deck.output.checkpoint_interval || request.wall_seconds ? 3 : 1) +
        (FlowMeter::bytes_per_frame(deck) + BodyMeter::bytes_per_frame(deck) +
         tracers * TracerMeter::frame_bytes) *
            static_cast<double>(plan.recording.cadence.count());
  });
  return plan;
}

}  // namespace metachron
