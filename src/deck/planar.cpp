// A planar rod lies in the vertical plane of its beat direction. Its own curvature is given in its own frame,
// while loads and shear are fixed in space and must suit the plane of every rod.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "deck/sections.hpp"
#include "physics/loads/loads.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron::deck {
namespace {

/// The out-of-plane fraction of a vector that counts as rounding in the digits typed.
constexpr double rounding = 1e-6;

/// Exact along the axes.
Pair unit_vector(double degrees) {
  const double angle = std::fmod(degrees, 360) * pi / 180;
  const auto snap = [](double x) { return std::abs(x) < 1e-15 ? 0 : x; };
  return {snap(std::cos(angle)), snap(std::sin(angle))};
}

/// The horizontal direction that lies in every rod's plane, or zero if the planes are not parallel.
Pair shared_direction(const Deck& deck) {
  const RootSummary& table = deck.carpet.table.summary;
  if (table.largest_skew > rounding || !table.is_upright || deck.beat.direction_spread > 0) return {};
  return unit_vector(table.count == 0 ? deck.beat.direction : table.first_direction);
}

/// The horizontal part of `vector` along `axis`, with the vertical component `z`.
Triple project(std::span<const double> vector, const Pair& axis, double z) {
  const double along = vector[0] * axis[0] + vector[1] * axis[1];
  return {along * axis[0] + 0.0, along * axis[1] + 0.0, z};  // adding zero clears the sign of −0
}

/// Requires `value` to equal the leading components of `allowed`. `basis` is the key that sets the plane.
void confine(Reader& reader, const std::string& name, std::span<double> value, const Triple& allowed,
             const std::string& basis = "rod.model") {
  double size = 0, excess = 0;
  for (std::size_t c = 0; c < value.size(); ++c) {
    size = std::max(size, std::abs(value[c]));
    excess = std::max(excess, std::abs(value[c] - allowed[c]));
  }
  if (excess <= rounding * size) return;

  const auto in_plane = std::span(allowed).first(value.size());
  if (reader.superseded(name, "rod.model")) {
    std::ranges::copy(in_plane, value.begin());
    reader.record(name, to_toml(in_plane));
  } else {
    reader.conflict(
        {name, basis},
        fmt::format("{} would take a planar rod out of the vertical plane of its beat direction; use "
                    "rod.model = \"spatial\", or only the part {}",
                    name, to_toml(in_plane)));
  }
}

/// Requires formulas to have no part outside what `allowed` keeps of a vector. That is exact for a plane
/// along an axis; otherwise they are tried at some points.
void confine(Reader& reader, const Deck& deck, const std::string& name, const Formulas& formulas,
             const std::function<Triple(const Triple&)>& allowed, const std::string& basis = "rod.model") {
  using namespace triples;
  bool leaves = false;
  for (int c = 0; c < 3; ++c) {
    Triple unit{};
    unit[c] = 1;
    leaves = leaves || (!formulas[c].equals(0) && length_of(allowed(unit)) <= rounding);
  }
  constexpr Index samples = 1000;
  for (Index sample = 0; sample < samples && !leaves; ++sample) {
    FormulaPoint point;
    for (Index v = 0; v < std::ssize(point.values); ++v)
      point.values[v] = uniform_random(0, sample, v) * deck.rod.length;
    point[Variable::t] *= (deck.time.end > 0 ? deck.time.end : 1) / deck.rod.length;
    const Triple value = value_of(formulas, point);
    leaves = length_of(value - allowed(value)) > rounding * length_of(value);
  }
  if (!leaves) return;
  reader.conflict({name, basis},
                  fmt::format("{} would take a planar rod out of the vertical plane of its beat direction; "
                              "use rod.model = \"spatial\", or make the other components 0",
                              name));
}

bool is_flat(const Centreline& shape) {
  const Triple& base = shape.points.front();
  double size = 0, excess = 0;
  for (const Triple& point : shape.points) {
    size = std::max(size, std::hypot(point[0] - base[0], point[2] - base[2]));
    excess = std::max(excess, std::abs(point[1] - base[1]));
  }
  return excess <= rounding * size;
}

}  // namespace

void confine_to_plane(Reader& reader, Deck& deck) {
  if (deck.rod.model != RodModel::planar) return;

  confine(reader, "rod.rest_curvature", deck.rod.rest_curvature, {0, deck.rod.rest_curvature[1], 0});
  const auto bending = [](const Triple& curvature) { return Triple{0, curvature[1], 0}; };
  if (deck.rod.rest_formulas) confine(reader, deck, "rod.rest_curvature", *deck.rod.rest_formulas, bending);
  if (deck.beat.type == BeatType::formula)
    confine(reader, deck, "beat.curvature", deck.beat.curvature, bending);
  confine(reader, "beat.amplitude", deck.beat.amplitude, {0, deck.beat.amplitude[1], 0});
  if (!std::ranges::all_of(deck.beat.table, is_flat)) {
    reader.conflict({"beat.file"},
                    "beat.file has shapes that vary in y, which a planar rod cannot follow; use rod.model = "
                    "\"spatial\", or remove the y column");
  }

  if (deck.carpet.rods() == 0 && deck.carpet.has_table()) return;  // the planes are unknown
  const Pair along = shared_direction(deck);
  const Pair across{-along[1], along[0]};
  const std::string basis = "beat.direction";
  confine(reader, "fluid.shear_rate", deck.fluid.shear_rate, project(deck.fluid.shear_rate, along, 0), basis);
  const Triple gradient{deck.fluid.pressure_gradient[0], deck.fluid.pressure_gradient[1], 0};
  const auto in_plane = [&](const Triple& v) { return project(v, along, 0); };
  confine(reader, deck, "fluid.pressure_gradient", {gradient[0], gradient[1], 0}, in_plane, basis);
  // On a body, the rods' planes share no direction.
  const bool are_upright = deck.carpet.table.summary.is_upright;
  const auto upright_plane = [&](const Triple& v) { return project(v, along, are_upright ? v[2] : 0); };
  for (int c = 0; c < 3 && reader.is_sound(); ++c) {
    const auto slope = [&](const char* name) { return deck.load.formulas_of(name)[c]; };
    if (deck.load.acts("gradient_force"))
      confine(reader, deck, "magnet.gradient_force",
              {slope("field_by_x"), slope("field_by_y"), slope("field_by_z")}, upright_plane, basis);
  }
  for (const LoadKey& key : load_keys()) {
    // The flow also holds that of the pressure gradient.
    if (key.full_name() == "fluid.flow" && reader.document().find("fluid.flow") == nullptr) continue;
    if (key.kind == LoadKey::number || key.kind == LoadKey::slope || key.kind == LoadKey::flag ||
        !deck.load.acts(key.name))
      continue;
    const auto allowed = [&](const Triple& v) {
      return key.kind == LoadKey::own_vector ? Triple{v[0], 0, v[2]}
             : key.kind == LoadKey::vector   ? upright_plane(v)
                                             : project(v, across, 0);
    };
    if (deck.load.formulas.contains(key.name)) {
      confine(reader, deck, key.full_name(), deck.load.formulas.at(key.name), allowed, basis);
    } else {
      confine(reader, key.full_name(), deck.load[key.name], allowed(deck.load[key.name]), basis);
    }
  }
}

}  // namespace metachron::deck
