// [rod], [fluid] and [load].
#include <fmt/core.h>

#include <algorithm>

#include "deck/limits.hpp"
#include "deck/section.hpp"
#include "deck/sections.hpp"
#include "physics/loads/loads.hpp"

namespace metachron::deck {
namespace {

/// Beyond this a flaw is no small bend, and its size loses its meaning.
constexpr double largest_flaw = 0.25;

void check_without_fluid(Reader& reader, FluidSettings& fluid, const RodSettings& rod) {
  if (reader.superseded("fluid.shear_rate", "fluid.model")) {
    fluid.shear_rate = {};
    reader.record("fluid.shear_rate", to_toml(fluid.shear_rate));
  } else if (fluid.shear_rate != Pair{}) {
    reader.conflict({"fluid.shear_rate", "fluid.model"},
                    "fluid.shear_rate needs a fluid, but fluid.model is \"none\"; remove one of them");
  }
  if (rod.mass_per_length == 0 && rod.internal_viscosity == 0) {
    reader.conflict(
        {"fluid.model", "rod.mass_per_length", "rod.internal_viscosity"},
        "with fluid.model = \"none\", nothing sets the rod's speed; give it rod.mass_per_length or "
        "rod.internal_viscosity, or choose a fluid");
  }
}

void check_slender(Reader& reader, const RodSettings& rod) {
  const double largest_radius = rod.radius * std::max(1.0, rod.taper);
  if (largest_radius <= rod.length / 4) return;
  reader.conflict({"rod.radius", "rod.taper", "rod.length", "fluid.drag", "fluid.model"},
                  fmt::format("rod.radius reaches {:g}, over a quarter of rod.length, where the default "
                              "slender-body drag fails; make the rod thinner, or give fluid.drag",
                              largest_radius));
}

void read_flow_keys(Section& keys, FluidSettings& fluid, const RodSettings& rod) {
  fluid.tolerance = keys.real("tolerance", fluid.tolerance, {1e-10, 0.1});
  fluid.sum = keys.choice<SumMethod>(
      "sum", {{"auto", SumMethod::automatic}, {"direct", SumMethod::direct}, {"fast", SumMethod::fast}});
  fluid.probes = keys.points("probes");
  fluid.grid = keys.optional_counts("grid", max_flow_points);
  fluid.tracers = keys.points("tracers");
  fluid.random_tracers = keys.integer("random_tracers", 0, 0, max_flow_points);
  fluid.height = keys.real("height", 2 * rod.length, positive);
}

}  // namespace

RodSettings read_rod(Reader& reader) {
  Section keys(reader, "rod");
  RodSettings rod;
  rod.model = keys.choice<RodModel>(
      "model",
      {{"spatial", RodModel::spatial}, {"planar", RodModel::planar}, {"reduced", RodModel::reduced}});
  rod.length = keys.required_real("length", positive);
  rod.radius = keys.real("radius", rod.length / 60, positive);
  rod.segments = static_cast<int>(keys.integer("segments", rod.segments, min_segments, max_segments));
  rod.bending_stiffness = keys.required_real("bending_stiffness", positive);
  rod.twist_stiffness = keys.real("twist_stiffness", rod.bending_stiffness / 1.5, positive);
  rod.mass_per_length = keys.real("mass_per_length", 0, non_negative);
  rod.rotary_inertia = keys.real("rotary_inertia", 0, non_negative);
  rod.internal_viscosity = keys.real("internal_viscosity", 0, non_negative);
  rod.taper = keys.real("taper", rod.taper, positive);
  rod.stiffness_profile = keys.list("stiffness_profile", rod.stiffness_profile, positive);
  rod.rest_curvature = keys.triple("rest_curvature", {});
  rod.start =
      keys.choice<RodStart>("start", {{"preferred", RodStart::preferred}, {"straight", RodStart::straight}});
  rod.flaw = keys.only_if(rod.model != RodModel::reduced, "rod.model",
                          "does not apply to rod.model = \"reduced\"; remove it, or choose another model")
                 .real("flaw", 0, {0, largest_flaw});
  return rod;
}

FluidSettings read_fluid(Reader& reader, const RodSettings& rod) {
  Section keys(reader, "fluid");
  FluidSettings fluid;
  fluid.model = keys.choice<FluidModel>(
      "model", {{"local", FluidModel::local}, {"none", FluidModel::none}, {"stokes", FluidModel::stokes}});
  Section wet = keys.only_if(fluid.model != FluidModel::none, "fluid.model",
                             "needs a fluid, but fluid.model is \"none\"; remove one of them");
  fluid.viscosity = keys.real("viscosity", fluid.viscosity, positive);
  fluid.drag = keys.only_if(fluid.model == FluidModel::local, "fluid.model",
                            "applies only to fluid.model = \"local\"; choose that model, or remove the key")
                   .optional_triple("drag", non_negative);
  fluid.shear_rate = keys.pair("shear_rate", {}, finite, [](double rate) { return Pair{rate, 0}; });
  read_flow_keys(wet, fluid, rod);

  if (fluid.model == FluidModel::none) {
    check_without_fluid(reader, fluid, rod);
  } else if (!fluid.drag) {
    check_slender(reader, rod);
  } else if ((*fluid.drag)[1] == 0) {
    reader.reject("fluid.drag", "is [tangential, normal, spin], and the normal drag must be above 0");
  }
  return fluid;
}

LoadSettings read_load(Reader& reader) {
  Section keys(reader, "load");
  LoadSettings load;
  for (const LoadKey& key : load_keys()) {
    if (!key.is_in_load_section()) continue;
    load[key.name] = key.kind == LoadKey::number ? Triple{keys.real(key.name, 0)} : keys.triple(key.name, {});
  }
  return load;
}

}  // namespace metachron::deck
