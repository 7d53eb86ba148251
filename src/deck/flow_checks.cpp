// What the Stokes sums and the motor ask of the rest of the deck.
#include <fmt/format.h>

#include "deck/sections.hpp"
#include "deck/text/limits.hpp"

namespace metachron::deck {
namespace {

void check_periodic(Reader& reader, const Deck& deck) {
  const CarpetSettings& carpet = deck.carpet;
  if (deck.fluid.sum == SumMethod::direct) {
    reader.conflict(
        {"fluid.sum", "carpet.periodic"},
        "fluid.sum = \"direct\" cannot sum the endless images of a periodic carpet or a tube; use \"auto\"");
  }
  if (!carpet.file.empty() && !carpet.size && deck.bodies.empty()) {
    reader.conflict({"carpet.periodic", "carpet.size", "carpet.file"},
                    "a periodic table of roots needs its periods; set carpet.size = [along x, along y]");
  }
  if (carpet.has_lattice() && carpet.lattice == Lattice::hexagonal && carpet.count[1] % 2 == 1) {
    reader.conflict(
        {"carpet.count", "carpet.lattice", "carpet.periodic"},
        "a periodic hexagonal carpet needs an even number of rows; change the second of carpet.count");
  }
}

void check_endless(Reader& reader, const Deck& deck, bool has_flow, bool has_tube) {
  if (deck.fluid.layers.has_top()) {
    reader.conflict({"fluid.top", "fluid.wall"},
                    "a top needs the wall beneath it; remove fluid.top, or set fluid.wall = true");
  }
  if (deck.contact.wall && deck.bodies.empty()) {
    reader.conflict({"contact.wall", "fluid.wall"},
                    "an endless fluid has no wall to touch; remove contact.wall, or set fluid.wall = true");
  }
  if (deck.carpet.periodic && has_flow && !has_tube) {
    reader.conflict({"carpet.periodic", "fluid.wall"},
                    "without a wall, a periodic carpet's net force would drive a flow without bound; set "
                    "carpet.periodic = false, or fluid.wall = true");
  }
}

}  // namespace

void check_flow(Reader& reader, const Deck& deck, std::span<const BodyKeys> bodies) {
  const FluidSettings& fluid = deck.fluid;
  if (deck.beat.motor_friction && deck.time.stepper != StepperKind::semi_analytic) {
    reader.conflict({"beat.motor_friction", "time.stepper"},
                    "only time.stepper = \"semi_analytic\" has a phase that feels the load; use it, or "
                    "remove beat.motor_friction");
  }
  if (deck.beat.motor_friction && deck.rod.model == RodModel::reduced) {
    reader.conflict({"beat.motor_friction", "rod.model"},
                    "rod.model = \"reduced\" has its own drive; remove beat.motor_friction");
  }
  if (fluid.model == FluidModel::stokes && deck.time.stepper == StepperKind::explicit_baseline) {
    reader.conflict(
        {"time.stepper", "fluid.model"},
        "time.stepper = \"explicit\" has local drag only; use another stepper with fluid.model = \"stokes\"");
  }
  const bool has_flow = fluid.model == FluidModel::stokes || fluid.measures_flow();
  if (deck.carpet.periodic && (has_flow || deck.contact.rods)) check_periodic(reader, deck);
  if (!fluid.wall) check_endless(reader, deck, has_flow, has_tube(bodies));
  if (!has_flow) return;
  if (deck.rod.model == RodModel::reduced && fluid.measures_flow()) {
    reader.conflict(
        {"fluid.probes", "fluid.grid", "fluid.tracers", "fluid.random_tracers", "rod.model"},
        "the flow cannot be measured for rod.model = \"reduced\", whose rods do not stand on the wall; "
        "remove the probes, grid and tracers");
  }
  if (fluid.model == FluidModel::stokes && deck.rod.segments > max_stokes_segments) {
    reader.conflict(
        {"rod.segments", "fluid.model"},
        fmt::format("fluid.model = \"stokes\" takes at most {} segments; use fewer", max_stokes_segments));
  }
  if (static_cast<double>(fluid.grid[0] * fluid.grid[1]) * static_cast<double>(fluid.grid[2]) >
      max_flow_points) {
    reader.conflict({"fluid.grid"}, fmt::format("fluid.grid has more than the limit of {} points; use fewer",
                                                max_flow_points));
  }
}

}  // namespace metachron::deck
