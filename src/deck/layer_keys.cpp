// The keys of [fluid] for a top and a pressure gradient, and what they ask of the rest of the deck.
#include <fmt/format.h>

#include "deck/sections.hpp"
#include "physics/ceiling_guard.hpp"
#include "physics/stokes/solve/slender_body.hpp"

namespace metachron::deck {
namespace {

constexpr const char* needs_a_top =
    "needs a top; set fluid.top to \"wall\" or \"surface\", or remove the key";
/// Within this, the sums keep their digits.
constexpr double deepest_in_rod_lengths = 1e6;

/// Layers::poiseuille, in z.
Formula poiseuille_formula(const Layers& layers) {
  using enum Operation;
  // It has the curvature −1 / viscosity, and its value at the layer's two sides.
  const auto parabola = [&](double bottom, double top, double viscosity) {
    const double low = layers.poiseuille(bottom), depth = top - bottom;
    const double slope = (layers.poiseuille(top) - low) / depth + depth / (2 * viscosity);
    const Formula z(subtract, {Formula(Variable::z), bottom});
    const Formula mean_slope(subtract, {slope, Formula(multiply, {0.5 / viscosity, z})});
    return Formula(add, {low, Formula(multiply, {z, mean_slope})});
  };
  Formula lower = parabola(0, layers.ceiling, 1);
  if (!layers.has_mucus()) return lower;
  return Formula(select, {Formula(less, {Formula(Variable::z), layers.ceiling}), lower,
                          parabola(layers.ceiling, layers.depth, layers.viscosity_ratio)});
}

/// Duct::poiseuille, in y and z.
Formula poiseuille_formula(const Duct& duct) {
  using enum Operation;
  const int way = duct.narrow_way();
  const double a = duct.radius(), b = duct.halves[1 - way];
  const auto offset = [&](int c) {
    return Formula(subtract, {Formula(c == 0 ? Variable::y : Variable::z), duct.axis[c]});
  };
  const Formula u = offset(way), v = offset(1 - way), room(subtract, {a * a, Formula(square, {u})});
  if (duct.is_round)
    return Formula(multiply, {0.25, Formula(max, {Formula(subtract, {room, Formula(square, {v})}), 0})});
  const Formula inner(min, {Formula(abs, {v}), b}), near(subtract, {inner, b}), far(subtract, {-b, inner});
  Formula speed(multiply, {0.5, room});
  for (int number = 0; number < Duct::modes; ++number) {
    const Duct::Mode mode = duct.mode(number);
    const auto of = [&](Operation function, const Formula& place) {
      return Formula(function, {Formula(multiply, {mode.k, place})});
    };
    const Formula shape(multiply, {of(cos, u), Formula(add, {of(exp, near), of(exp, far)})});
    speed = Formula(subtract, {speed, Formula(multiply, {mode.weight, shape})});
  }
  const Formula is_inside(both, {Formula(less, {0, room}), Formula(less, {near, 0})});
  return Formula(select, {is_inside, Formula(max, {speed, 0}), 0});
}

void check_points(Reader& reader, const FluidSettings& fluid) {
  const double depth = fluid.layers.depth;
  for (const auto& [name, points] :
       {std::pair{"fluid.probes", &fluid.probes}, {"fluid.tracers", &fluid.tracers.listed}}) {
    const auto above = std::ranges::find_if(*points, [&](const Triple& point) { return point[2] > depth; });
    if (above == points->end()) continue;
    reader.conflict(
        {name, "fluid.depth"},
        fmt::format("{} has a point at z = {:g}, above the top at {:g}; lower it", name, (*above)[2], depth));
  }
  if (fluid.height > depth) {
    reader.conflict({"fluid.height", "fluid.depth"},
                    fmt::format("fluid.height is above the top at {:g}; lower it, or remove it", depth));
  }
}

void check_headroom(Reader& reader, const Deck& deck) {
  constexpr double least_radii = 4;
  const Layers& layers = deck.fluid.layers;
  const RodSettings rod = deck.largest_rod();
  const bool has_blobs = deck.fluid.model == FluidModel::stokes || deck.fluid.measures_flow();
  const double least =
      least_radii * (has_blobs ? SlenderBody::blob_radius_for(rod) : rod.radius * std::max(rod.taper, 1.0));
  if (layers.ceiling < least) {
    reader.conflict(
        {ceiling_key(layers), "rod.segments", "rod.radius", "rod.length"},
        fmt::format("{} must be at least {:.3g} for rods with these segments and this radius; raise it, "
                    "or make the rods finer",
                    ceiling_key(layers), least));
  } else if (layers.depth > deepest_in_rod_lengths * deck.rod.length) {
    reader.conflict({"fluid.depth", "rod.length"},
                    fmt::format("fluid.depth is over {:g} rod lengths; lower it, or remove the top",
                                deepest_in_rod_lengths));
  } else if (deck.time.stepper == StepperKind::implicit_baseline && !deck.contact.is_on() &&
             CeilingGuard::is_needed(deck)) {
    reader.conflict(
        {"time.stepper", ceiling_key(layers)},
        fmt::format("the implicit baseline takes no rods that could reach {}; raise that above their "
                    "length and radius, or remove time.stepper",
                    ceiling_key(layers)));
  }
}

}  // namespace

void read_layers(Reader& reader, Section keys, Deck& deck) {
  Layers& layers = deck.fluid.layers;
  keys = keys.only_if(deck.rod.model != RodModel::reduced, "rod.model",
                      "does not apply to rod.model = \"reduced\"; remove it, or choose another model");
  layers.top = keys.choice<Top>("top", {{"none", Top::none}, {"wall", Top::wall}, {"surface", Top::surface}});
  keys = keys.only_if(layers.has_top(), "fluid.top", needs_a_top);
  const std::optional<double> depth = keys.optional_real("depth", positive);
  if (layers.has_top() && !depth)
    reader.conflict({"fluid.top", "fluid.depth"}, "fluid.top needs its height; set fluid.depth");
  // A missing depth stands in as one that nothing else can clash with.
  if (layers.has_top())
    layers.depth = layers.ceiling = depth.value_or(deepest_in_rod_lengths * deck.rod.length);
  read_mucus(reader, keys, deck);
}

void add_pressure_flow(Section keys, FluidSettings& fluid, Formulas& flow) {
  const char* key = "pressure_gradient";
  const bool is_confined = fluid.layers.has_top() || fluid.duct;
  keys = keys.only_if(is_confined, "fluid.top",
                      "needs a top or a tube; set fluid.top to \"wall\" or \"surface\", or remove the key");
  fluid.pressure_gradient = {};
  const bool is_closed = keys.takes_word(key, "closed");
  fluid.layers.is_closed = is_closed && fluid.layers.has_top();
  if (fluid.duct) fluid.duct->is_closed = is_closed;
  if (is_closed) return;
  const Formulas gradient = keys.formulas(key, 2, {}, true);
  for (int c = 0; c < 2 && is_confined; ++c) {
    fluid.pressure_gradient[c] = gradient[c]({});
    if (fluid.pressure_gradient[c] == 0) continue;
    const Formula driven(Operation::multiply, {-fluid.pressure_gradient[c] / fluid.viscosity,
                                               fluid.duct ? poiseuille_formula(*fluid.duct)
                                                          : poiseuille_formula(fluid.steady_layers())});
    flow[c] = flow[c].equals(0) ? driven : Formula(Operation::add, {flow[c], driven});
  }
}

void check_layers(Reader& reader, const Deck& deck) {
  const FluidSettings& fluid = deck.fluid;
  if (fluid.duct && fluid.pressure_gradient[1] != 0)
    reader.reject("fluid.pressure_gradient", "must be along the tube; give one number");
  if (!fluid.layers.has_top()) return;
  check_points(reader, fluid);
  check_headroom(reader, deck);
  if (fluid.mucus) check_yielding_mucus(reader, deck);
  if (fluid.shear_rate != Pair{} || deck.load.acts("shear_rate")) {
    reader.conflict({"fluid.shear_rate", "fluid.top"},
                    "a plain shear cannot meet fluid.top; remove fluid.shear_rate, and drive the flow with "
                    "fluid.pressure_gradient");
  }
  if (fluid.layers.is_closed && !deck.carpet.periodic) {
    reader.conflict(
        {"fluid.pressure_gradient", "carpet.periodic"},
        "a finite carpet's flow returns around it, so a closed channel builds up no mean pressure; "
        "set carpet.periodic = true, or remove fluid.pressure_gradient");
  }
}

}  // namespace metachron::deck
