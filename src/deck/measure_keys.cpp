// The keys of [fluid] that say what to measure in the flow, and where.
#include <fmt/format.h>

#include "deck/sections.hpp"
#include "deck/text/limits.hpp"

namespace metachron::deck {
namespace {

std::optional<Formula> formula_of_place(Reader& reader, Section& keys, const char* key) {
  const std::string name = fmt::format("fluid.{}", key);
  if (reader.document().find(name) != nullptr) return keys.formulas(key, 1, of_point)[0];
  reader.declare(name);
  return std::nullopt;
}

void read_tracer_box(Reader& reader, Section& keys, TracerSettings& tracers) {
  const std::vector<Triple> corners = keys.points("tracer_box", false);
  if (corners.size() == 2) {
    tracers.box = box_around(corners);
  } else if (!corners.empty() && !reader.is_rejected("fluid.tracer_box")) {
    reader.reject("fluid.tracer_box", "must be two opposite corners, such as [[0, 0, 0], [10, 10, 5]]");
  }
}

void read_absorbers(Section& keys, Deck& deck) {
  std::vector<std::string> words{"wall", "top", "mucus", "rods", "bodies"};
  for (int body = 0; body < deck.bodies.size(); ++body) words.push_back(fmt::format("body[{}]", body));
  std::vector<Absorber>& absorbers = deck.fluid.tracers.absorbers;
  for (const std::string& word : keys.words("capture", words)) {
    const auto number = static_cast<int>(std::ranges::find(words, word) - words.begin());
    const int body = std::max(number - Absorber::bodies - 1, -1);
    absorbers.push_back({static_cast<Absorber::Kind>(std::min<int>(number, Absorber::bodies)), body,
                         body < 0 ? word : fmt::format("body_{}", body)});
  }
}

void read_tracers(Reader& reader, Section& keys, Deck& deck) {
  TracerSettings& tracers = deck.fluid.tracers;
  tracers.listed = keys.points("tracers", deck.fluid.wall);
  tracers.random = keys.integer("random_tracers", 0, 0, max_flow_points);
  const char* const complaint = "needs tracers; set fluid.random_tracers, or remove the key";
  Section of_any = keys.only_if(tracers.count() > 0, "fluid.random_tracers", complaint);
  Section of_random = keys.only_if(tracers.random > 0, "fluid.random_tracers", complaint);
  read_tracer_box(reader, of_random, tracers);
  tracers.region = formula_of_place(reader, of_random, "tracer_region");
  tracers.label = formula_of_place(reader, of_any, "tracer_label");
  tracers.diffusivity = of_any.real("diffusivity", 0, non_negative);
  tracers.radius = of_any.real("tracer_radius", 0, non_negative);
  tracers.settling_speed = of_any.real("settling_speed", 0);
  read_absorbers(of_any, deck);
  tracers.has_supply = of_random.choice<bool>("supply", {{"finite", false}, {"endless", true}});
  if (tracers.count() == 0) tracers = {};
}

void check_absorbers(Reader& reader, const Deck& deck) {
  const FluidSettings& fluid = deck.fluid;
  const std::vector<Absorber>& all = fluid.tracers.absorbers;
  for (auto absorber = all.begin(); absorber != all.end(); ++absorber) {
    const std::array is_there{fluid.wall, fluid.layers.has_top(), fluid.steady_layers().has_mucus(),
                              deck.carpet.rods() > 0, !deck.bodies.empty()};
    const auto is_same = [&](const Absorber& other) {
      return other.kind == absorber->kind &&
             (other.body == absorber->body || std::min(other.body, absorber->body) < 0);
    };
    if (!is_there[absorber->kind]) {
      reader.conflict({"fluid.capture"},
                      fmt::format("fluid.capture names \"{0}\", but the deck has no {0}; remove that word",
                                  absorber->name));
    } else if (std::any_of(all.begin(), absorber, is_same)) {
      reader.conflict({"fluid.capture"}, "fluid.capture names a surface twice; name each once");
    }
  }
}

void check_supply(Reader& reader, const Deck& deck) {
  const TracerSettings& tracers = deck.fluid.tracers;
  const auto refuse = [&](const char* key, std::string_view why) {
    reader.conflict({"fluid.supply", key}, fmt::format("fluid.supply = \"endless\" {}", why));
  };
  const std::vector<Absorber>& absorbers = tracers.absorbers;
  if (absorbers.size() != 1 || absorbers[0].kind != Absorber::bodies ||
      (absorbers[0].body < 0 && deck.bodies.size() > 1))
    refuse("fluid.capture",
           "needs one body that absorbs, and nothing else that does; set fluid.capture = [\"body[0]\"]");
  if (tracers.diffusivity == 0)
    refuse("fluid.diffusivity", "needs tracers that diffuse; set fluid.diffusivity");
  if (deck.carpet.periodic || deck.bodies.vessel() != nullptr || deck.fluid.layers.has_top())
    refuse("fluid.top",
           "needs an open fluid; remove the top, the vessel or the periods, or take the capture rate of a "
           "finite supply");
  if (!tracers.listed.empty() || tracers.box || tracers.region || tracers.label)
    refuse(
        "fluid.tracers",
        "starts its tracers on the body; remove fluid.tracers, tracer_box, tracer_region and tracer_label");
}

void check_fields(Reader& reader, const Deck& deck) {
  const FluidSettings& fluid = deck.fluid;
  const auto refuse = [&](const char* key, const char* word, std::string_view why) {
    reader.conflict({"fluid.fields", key}, fmt::format("\"{}\" in fluid.fields {}", word, why));
  };
  const char* const stress = fluid.wants_pressure ? "pressure" : fluid.wants_shear ? "shear_stress" : nullptr;
  const bool has_points = !fluid.probes.empty() || fluid.grid[0] > 0;
  if (fluid.wants_mean && !has_points) {
    refuse("fluid.grid", "mean_velocity", "needs points; set fluid.grid or fluid.probes");
  } else if (stress != nullptr && !has_points && deck.bodies.empty()) {
    refuse("fluid.grid", stress, "needs points or a body; set fluid.grid or fluid.probes");
  }
  if (fluid.wants_mean && !deck.period && deck.beat.type == BeatType::none)
    refuse("output.period", "mean_velocity", "needs a beat to average over; set output.period");
  if (fluid.wants_shear && !fluid.wall && deck.bodies.empty())
    refuse("fluid.wall", "shear_stress", "needs the wall or a body; remove that word");
  if (stress != nullptr && fluid.mucus)
    refuse("fluid.mucus_interface", stress,
           "is not available with mucus that yields; remove that word, or make the interface rigid");
}

}  // namespace

void read_measures(Reader& reader, Section& keys, Deck& deck) {
  FluidSettings& fluid = deck.fluid;
  fluid.in_body_frame =
      keys.only_if(deck.bodies.any_free(), "body.motion", "needs a body with motion = \"free\"; remove it")
          .choice<bool>("frame", {{"laboratory", false}, {"body", true}});
  fluid.probes = keys.points("probes", fluid.wall && !fluid.in_body_frame);
  fluid.grid = keys.optional_counts("grid", max_flow_points);
  const std::vector<std::string> fields = keys.words("fields", {"mean_velocity", "pressure", "shear_stress"});
  fluid.wants_mean = std::ranges::count(fields, "mean_velocity") > 0;
  fluid.wants_pressure = std::ranges::count(fields, "pressure") > 0;
  fluid.wants_shear = std::ranges::count(fields, "shear_stress") > 0;
  read_tracers(reader, keys, deck);
  constexpr double deepest_shown = 10;  // rod lengths
  const double depth = fluid.layers.depth;
  double height = 2 * deck.rod.length;
  if (const Box shown = deck.around_bodies(); !shown.is_empty() && (!fluid.wall || shown.high[2] > 0))
    height = fluid.wall ? shown.high[2] : shown.side(2) / 2;
  fluid.height = keys.real(
      "height", depth <= deepest_shown * deck.rod.length ? depth : std::min(height, depth), positive);
}

void check_measures(Reader& reader, const Deck& deck) {
  const TracerSettings& tracers = deck.fluid.tracers;
  check_fields(reader, deck);
  check_absorbers(reader, deck);
  if (tracers.has_supply) check_supply(reader, deck);
  const Layers layers = deck.fluid.steady_layers();
  if (const double room = layers.has_mucus() ? std::min(layers.ceiling, layers.mucus_depth()) : layers.depth;
      2 * tracers.radius >= room) {
    reader.conflict(
        {"fluid.tracer_radius", "fluid.depth"},
        fmt::format("fluid.tracer_radius leaves a tracer no room in a layer {:g} deep; lower it", room));
  }
}

}  // namespace metachron::deck
