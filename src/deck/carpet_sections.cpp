// [beat] and [carpet], and the tables that they name.
#include <fmt/format.h>

#include <numbers>

#include "carpet/lattice.hpp"
#include "deck/keys/section.hpp"
#include "deck/roots_table.hpp"
#include "deck/sections.hpp"
#include "deck/text/limits.hpp"
#include "deck/text/text.hpp"

namespace metachron::deck {
namespace {

Pair square_spacing(double distance) {
  return {distance, distance};
}

Pair hexagonal_spacing(double distance) {
  return {distance, distance * (std::numbers::sqrt3 / 2)};
}

void check_no_phase_lag(Reader& reader, BeatSettings& beat) {
  if (reader.superseded("beat.phase_lag", "carpet.file")) {
    beat.phase_lag = {};
    reader.record("beat.phase_lag", to_toml(beat.phase_lag));
  } else if (beat.phase_lag != Pair{}) {
    reader.conflict(
        {"beat.phase_lag"},
        "beat.phase_lag needs a lattice, which carpet.file replaces; remove it, and give that file "
        "a phase column");
  }
}

void read_disorder(Reader& reader, Section& grid, CarpetSettings& carpet) {
  carpet.jitter = grid.real("jitter", 0, {0, 1});
  const std::optional<double> radius = grid.optional_real("patch_radius", positive);
  Section keys = grid.only_if(reader.document().find("carpet.patch_radius") != nullptr, "carpet.patch_radius",
                              "needs carpet.patch_radius; give that, or remove the key");
  const double diameter = 2 * radius.value_or(1);
  const Pair spacing = keys.pair("patch_spacing", {diameter, diameter}, positive, square_spacing);
  const double coverage = keys.real("patch_coverage", 1, {0, 1});
  if (coverage == 0) reader.reject("carpet.patch_coverage", "is 0, which leaves no rod; raise it");
  if (radius) carpet.patches = {*radius, spacing, coverage};
}

void scatter_lattice(Reader& reader, Deck& deck, const std::optional<RootSummary>& known_roots) {
  CarpetSettings& carpet = deck.carpet;
  if (const Index sites = carpet.count[0] * carpet.count[1]; sites > max_scattered_sites) {
    reader.reject("carpet.count",
                  fmt::format("gives {} sites, over the limit of {} with jitter or patches; use fewer", sites,
                              max_scattered_sites));
  } else if (known_roots) {
    carpet.table.summary = *known_roots;
  } else {
    carpet.table = RootTable(scattered_roots(carpet, deck.beat));
    if (carpet.rods() > 0) return;
    reader.conflict(
        {"carpet.patch_radius", "carpet.patch_spacing", "carpet.count", "carpet.spacing"},
        "no root lies on a patch; raise carpet.patch_radius or carpet.count, or lower carpet.patch_spacing");
  }
}

}  // namespace

std::optional<std::vector<DataItem>> data_in(Reader& reader, const std::string& name,
                                             const std::filesystem::path& file) {
  try {
    return read_data_file(file);
  } catch (const UnreadableText& reason) {
    std::error_code ignored;
    const bool is_astray = !std::filesystem::exists(file, ignored) && reader.document().file.has_extension();
    reader.reject(name, fmt::format("names '{}', which {}{}", file.string(), reason.what(),
                                    is_astray ? " (a relative one starts at the deck)" : ""));
    return std::nullopt;
  }
}

std::optional<std::string> table_text(Reader& reader, const std::string& name,
                                      const std::filesystem::path& file) {
  std::optional<std::vector<DataItem>> items = data_in(reader, name, file);
  if (!items) return std::nullopt;
  if (items->size() == 1 && items->front().kind == DataItem::Kind::table)
    return std::move(items->front().text);
  reader.reject(
      name, fmt::format("names '{}', which holds {}; save the table as CSV, or as a workbook of one sheet",
                        file.string(), list_of(*items)));
  return std::nullopt;
}

void read_beat(Reader& reader, Deck& deck) {
  const RodSettings& rod = deck.rod;
  Section keys(reader, "beat");
  BeatSettings& beat = deck.beat;
  beat.type = keys.choice<BeatType>("type", {{"none", BeatType::none},
                                             {"wave", BeatType::wave},
                                             {"fulford_blake", BeatType::fulford_blake},
                                             {"table", BeatType::table},
                                             {"formula", BeatType::formula},
                                             {"motor", BeatType::motor}});
  Section prescribed = keys.only_if(!beat.has_motors(), "beat.type",
                                    "does not apply to beat.type = \"motor\", which finds its own pace; "
                                    "remove it, and set beat.motor_time");
  beat.frequency = prescribed.real("frequency", beat.frequency, positive);
  beat.phase_lag = keys.pair("phase_lag", {});
  beat.direction = keys.real("direction", 0);
  beat.direction_spread = keys.real("direction_spread", 0, {0, 180});
  beat.random_phase = keys.boolean("random_phase", false);
  beat.frequency_spread = keys.real("frequency_spread", 0, {0, 0.9});
  beat.seed = keys.integer("seed", 0, 0, 1'000'000'000'000'000);
  beat.motor_friction =
      (beat.has_motors() ? prescribed
                         : keys.only_if(beat.type != BeatType::none, "beat.type",
                                        "needs a beat; choose a beat.type, or remove the key"))
          .optional_real("motor_friction", positive);
  beat.motors =
      read_motors(keys.only_if(beat.has_motors(), "beat.type",
                               "applies only to beat.type = \"motor\"; choose that type, or remove the key"));

  Section wave = keys.only_if(beat.type == BeatType::wave, "beat.type",
                              "applies only to beat.type = \"wave\"; choose that type, or remove the key");
  beat.amplitude = wave.pair("amplitude", {0, 2 / rod.length});
  beat.wavelength = wave.real("wavelength", 1.5 * rod.length, positive);

  beat.scales_amplitude = reader.document().find("beat.amplitude") == nullptr;
  beat.scales_wavelength = reader.document().find("beat.wavelength") == nullptr;

  beat.curvature =
      keys.only_if(beat.type == BeatType::formula, "beat.type",
                   "applies only to beat.type = \"formula\"; choose that type, or remove the key")
          .formulas("curvature", 3, {Variable::s, Variable::phi});
  if (beat.type == BeatType::formula && reader.document().find("beat.curvature") == nullptr) {
    reader.conflict(
        {"beat.type", "beat.curvature"},
        R"text(beat.type = "formula" needs beat.curvature; give it as in [0, "0.3 * sin(phi - s)", 0])text");
  }

  read_beat_file(reader,
                 keys.only_if(beat.type == BeatType::table, "beat.type",
                              "applies only to beat.type = \"table\"; choose that type, or remove the key"),
                 deck);
}

void read_carpet(Reader& reader, Deck& deck, const std::optional<RootSummary>& known_roots) {
  Section keys(reader, "carpet");
  CarpetSettings& carpet = deck.carpet;
  const RodSettings& rod = deck.rod;
  BeatSettings& beat = deck.beat;
  carpet.file = keys.path("file");
  Section grid =
      keys.only_if(carpet.file.empty(), "carpet.file",
                   "describes a lattice, which carpet.file replaces; remove it, or set file to \"\"");
  carpet.lattice =
      grid.choice<Lattice>("lattice", {{"square", Lattice::square}, {"hexagonal", Lattice::hexagonal}});
  carpet.count = grid.integer_pair("count", carpet.count, 1, max_rods);
  const Section::Spread spread = carpet.lattice == Lattice::hexagonal ? hexagonal_spacing : square_spacing;
  carpet.spacing = grid.pair("spacing", spread(rod.length / 2), positive, spread);
  read_disorder(reader, grid, carpet);
  carpet.periodic = keys.boolean("periodic", false);
  carpet.size = keys.only_if(!carpet.file.empty(), "carpet.file",
                             "applies only with carpet.file; a lattice's size is count times spacing")
                    .optional_pair("size", positive);

  if (!carpet.file.empty()) {
    check_no_phase_lag(reader, beat);
    if (known_roots) {
      carpet.table.summary = *known_roots;
    } else if (const auto text = table_text(reader, "carpet.file", carpet.file)) {
      const Root fallback{.direction = beat.direction, .frequency = beat.frequency};
      carpet.table = RootTable(parse_roots(*text, fallback, rod, carpet.file.string(), reader.problems()));
    }
  } else if (carpet.is_scattered()) {
    scatter_lattice(reader, deck, known_roots);
  } else if (carpet.rods() > max_rods) {
    reader.reject("carpet.count",
                  fmt::format("gives {} rods, over the limit of {}; use fewer", carpet.rods(), max_rods));
  }
  // The resolved deck must not pin the defaults that follow each rod's length.
  if (!carpet.variations().any(&Variation::length)) return;
  if (beat.scales_amplitude) reader.record("beat.amplitude", "");
  if (beat.scales_wavelength) reader.record("beat.wavelength", "");
}

}  // namespace metachron::deck
