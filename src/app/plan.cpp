#include "app/plan.hpp"

#include <cmath>

#include "steppers/stepper.hpp"

namespace metachron {
namespace {

/// MPI, PETSc and HDF5 themselves, and the buffers for writing.
constexpr double bytes_of_program = 64e6;

}  // namespace

Plan make_plan(const Request& request, const Ranks& ranks) {
  Plan plan;
  ranks.together([&] {
    plan.deck = read_deck(request.deck, request.overrides);
    const Deck& deck = plan.deck;
    plan.recording = {.cadence = Cadence(deck.output.interval, deck.time.end),
                      .segments = deck.rod.segments,
                      .viscosity = deck.fluid.viscosity,
                      .fields = frame_fields(deck.rod.segments, deck.output.precision)};
    const double local_rods = std::ceil(static_cast<double>(deck.carpet.rods()) / ranks.size());
    plan.bytes_per_rank = bytes_of_program + static_cast<double>(deck.carpet.roots.size() * sizeof(Root)) +
                          local_rods * (stepper_bytes_per_rod(deck) + Carpet::bytes_per_rod);
    plan.disk_bytes = Recorder::disk_bytes(deck.carpet.rods(), plan.recording);
  });
  return plan;
}

}  // namespace metachron
