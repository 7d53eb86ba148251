// A planar rod lies in the vertical plane of its beat direction. Its own curvature is given in its own frame,
// while loads and shear are fixed in space and must suit the plane of every rod.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "deck/sections.hpp"
#include "physics/loads/loads.hpp"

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
  if (table.largest_skew > rounding) return {};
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
  confine(reader, "beat.amplitude", deck.beat.amplitude, {0, deck.beat.amplitude[1], 0});
  if (!std::ranges::all_of(deck.beat.table, is_flat)) {
    reader.conflict({"beat.file"},
                    "beat.file has shapes that vary in y, which a planar rod cannot follow; use rod.model = "
                    "\"spatial\", or remove the y column");
  }

  if (deck.carpet.rods() == 0 && !deck.carpet.file.empty()) return;  // the planes are unknown
  const Pair along = shared_direction(deck);
  const Pair across{-along[1], along[0]};
  const std::string basis = "beat.direction";
  confine(reader, "fluid.shear_rate", deck.fluid.shear_rate, project(deck.fluid.shear_rate, along, 0), basis);
  for (const LoadKey& key : load_keys()) {
    if (!key.is_in_load_section() || key.kind == LoadKey::number) continue;
    Triple& value = deck.load[key.name];
    confine(reader, key.full_name(), value,
            key.kind == LoadKey::vector ? project(value, along, value[2]) : project(value, across, 0), basis);
  }
}

}  // namespace metachron::deck
