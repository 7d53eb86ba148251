// [rod] and [fluid].
#include <fmt/format.h>

#include <algorithm>

#include "deck/keys/section.hpp"
#include "deck/sections.hpp"
#include "deck/start_shapes.hpp"
#include "deck/text/limits.hpp"

namespace metachron::deck {
namespace {

/// Beyond this a flaw is no small bend, and its size loses its meaning.
constexpr double largest_flaw = 0.25;

void check_without_fluid(Reader& reader, Deck& deck) {
  FluidSettings& fluid = deck.fluid;
  if (reader.superseded("fluid.shear_rate", "fluid.model")) {
    fluid.shear_rate = {};
    deck.load.formulas.erase("shear_rate");
    reader.record("fluid.shear_rate", to_toml(fluid.shear_rate));
  } else if (deck.has_background_flow()) {
    reader.conflict({"fluid.shear_rate", "fluid.model"},
                    "fluid.shear_rate needs a fluid, but fluid.model is \"none\"; remove one of them");
  }
}

void check_speed_is_set(Reader& reader, const Deck& deck) {
  if (deck.rod.mass_per_length == 0 && deck.rod.internal_viscosity == 0 && !deck.beat.has_motors()) {
    reader.conflict(
        {"fluid.model", "rod.mass_per_length", "rod.internal_viscosity", "beat.type"},
        "with fluid.model = \"none\", nothing sets the rod's speed; give it rod.mass_per_length or "
        "rod.internal_viscosity, or choose a fluid");
  }
}

void check_slender(Reader& reader, const Deck& deck) {
  const RodSettings& rod = deck.rod;
  const double largest_radius = rod.radius * std::max(1.0, rod.taper);
  const double stoutest = deck.carpet.table.summary.stoutest / (1 - deck.carpet.length_spread);
  if (largest_radius * stoutest <= rod.length / 4) return;
  const std::string what =
      stoutest == 1 ? fmt::format("rod.radius reaches {:g}, over a quarter of rod.length", largest_radius)
                    : fmt::format("with {}, a rod's radius reaches {:.3g} of its length, over a quarter",
                                  deck.carpet.length_spread > 0 ? "rod.length_spread" : "carpet.file",
                                  largest_radius * stoutest / rod.length);
  reader.conflict(
      {"rod.radius", "rod.taper", "rod.length", "fluid.drag", "fluid.model"},
      what + ", where the default slender-body drag fails; make the rod thinner, or give fluid.drag");
}

/// Those that are worked out once, before the run.
void check_curvatures(Reader& reader, const Deck& deck) {
  constexpr int phases = 256;
  const auto check = [&](const char* name, const Formulas& formulas, int count) {
    for (const double factor :
         {deck.carpet.variations().least.length, deck.carpet.variations().most.length}) {
      for (int i = 0; i < deck.rod.segments * count; ++i) {
        FormulaPoint point;
        const int joint = i / count;
        point[Variable::s] = factor * deck.rod.length * joint / deck.rod.segments;
        point[Variable::phi] = two_pi * (i % count + 0.5) / count;
        const Triple value = value_of(formulas, point);
        if (std::isfinite(value[0] + value[1] + value[2])) continue;
        return reader.reject(
            name, fmt::format("is not finite at s = {:g}{}; check it for a division by zero, an overflow, or "
                              "a root or logarithm of a negative number",
                              point[Variable::s],
                              count > 1 ? fmt::format(" and phi = {:.3g}", point[Variable::phi]) : ""));
      }
    }
  };
  if (deck.rod.rest_formulas && !deck.rod.has_live_curvature())
    check("rod.rest_curvature", *deck.rod.rest_formulas, 1);
  if (deck.beat.type == BeatType::formula) check("beat.curvature", deck.beat.curvature, phases);
}

void read_start(Reader& reader, Section& keys, Deck& deck) {
  if (!keys.names_a_path("start", {"preferred", "straight", "beating"})) {
    deck.rod.start = keys.choice<RodStart>("start", {{"preferred", RodStart::preferred},
                                                     {"straight", RodStart::straight},
                                                     {"beating", RodStart::beating}});
    return;
  }
  deck.rod.start = RodStart::given;
  deck.start_file = start_file_of(keys.path("start"));
  reader.record("rod.start", to_toml(deck.start_file.native()));
}

void read_flow_keys(Section& keys, Deck& deck) {
  FluidSettings& fluid = deck.fluid;
  fluid.tolerance = keys.real("tolerance", fluid.tolerance, {1e-10, 0.1});
  fluid.sum = keys.choice<SumMethod>(
      "sum", {{"auto", SumMethod::automatic}, {"direct", SumMethod::direct}, {"fast", SumMethod::fast}});
}

}  // namespace

void read_rod(Reader& reader, Deck& deck) {
  Section keys(reader, "rod");
  RodSettings& rod = deck.rod;
  rod.model = keys.choice<RodModel>(
      "model",
      {{"spatial", RodModel::spatial}, {"planar", RodModel::planar}, {"reduced", RodModel::reduced}});
  const auto required = [&](const char* key) {
    return has_rods(reader.document()) ? keys.required_real(key, positive) : keys.real(key, 1, positive);
  };
  rod.length = required("length");
  rod.radius = keys.real("radius", rod.length / 60, positive);
  rod.segments = static_cast<int>(keys.integer("segments", rod.segments, min_segments, max_segments));
  rod.bending_stiffness = required("bending_stiffness");
  rod.twist_stiffness = keys.real("twist_stiffness", rod.bending_stiffness / 1.5, positive);
  rod.mass_per_length = keys.real("mass_per_length", 0, non_negative);
  rod.rotary_inertia = keys.real("rotary_inertia", 0, non_negative);
  rod.internal_viscosity = keys.real("internal_viscosity", 0, non_negative);
  rod.taper = keys.real("taper", rod.taper, positive);
  rod.stiffness_profile = keys.list("stiffness_profile", rod.stiffness_profile, positive);
  const Formulas rest = keys.formulas("rest_curvature", 3,
                                      {Variable::t, Variable::s, Variable::x0, Variable::y0, Variable::z0});
  if (variables_of(rest) == Variables{}) {
    rod.rest_curvature = value_of(rest, {});
  } else {
    rod.rest_formulas = rest;
  }
  read_start(reader, keys, deck);
  Section full =
      keys.only_if(rod.model != RodModel::reduced, "rod.model",
                   "does not apply to rod.model = \"reduced\"; remove it, or choose another model");
  rod.base = full.choice<RodBase>(
      "base", {{"clamped", RodBase::clamped}, {"pinned", RodBase::pinned}, {"free", RodBase::free}});
  rod.flaw = full.real("flaw", 0, {0, largest_flaw});
  rod.tilt = full.real("tilt", 0, {-max_tilt, max_tilt});
  deck.carpet.length_spread = full.real("length_spread", 0, {0, 0.9});
}

void read_fluid(Reader& reader, Deck& deck, std::span<const BodyKeys> bodies) {
  Section keys(reader, "fluid");
  FluidSettings& fluid = deck.fluid;
  fluid.model = keys.choice<FluidModel>(
      "model", {{"local", FluidModel::local}, {"none", FluidModel::none}, {"stokes", FluidModel::stokes}});
  Section wet = keys.only_if(fluid.model != FluidModel::none, "fluid.model",
                             "needs a fluid, but fluid.model is \"none\"; remove one of them");
  fluid.viscosity = keys.real("viscosity", fluid.viscosity, positive);
  fluid.drag = keys.only_if(fluid.model == FluidModel::local, "fluid.model",
                            "applies only to fluid.model = \"local\"; choose that model, or remove the key")
                   .optional_triple("drag", non_negative);
  fluid.wall = wet.boolean("wall", !has_tube(bodies));
  fluid.body_resolution =
      keys.only_if(!bodies.empty(), "body.shape", "needs a [body]; remove it")
          .only_if(fluid.model == FluidModel::stokes, "fluid.model",
                   "applies only to fluid.model = \"stokes\"; choose that model, or remove the key")
          .real("body_resolution", 1, {0.25, 64});
  if (!has_rods(reader.document())) suit_rod_to_bodies(deck);
  read_layers(reader, wet, deck);
  read_background_flow(reader, deck);
  read_flow_keys(wet, deck);
  read_measures(reader, wet, deck);

  if (fluid.model == FluidModel::none) {
    check_without_fluid(reader, deck);
  } else if (fluid.drag && (*fluid.drag)[1] == 0) {
    reader.reject("fluid.drag", "is [tangential, normal, spin], and the normal drag must be above 0");
  }
}

void check_rods(Reader& reader, const Deck& deck) {
  if (deck.fluid.model != FluidModel::none && !deck.fluid.drag) check_slender(reader, deck);
  if (deck.fluid.model == FluidModel::none) check_speed_is_set(reader, deck);
  check_curvatures(reader, deck);
}

}  // namespace metachron::deck
