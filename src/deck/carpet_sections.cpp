// [beat] and [carpet], and the tables that they name.
#include <fmt/format.h>

#include <numbers>

#include "carpet/lattice.hpp"
#include "deck/keys/section.hpp"
#include "deck/roots_table.hpp"
#include "deck/sections.hpp"
#include "deck/text/limits.hpp"
#include "deck/text/text.hpp"
#include "support/checksum.hpp"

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
  } else if (beat.phase_lag != Pair{} && !has_carpet(reader.document())) {
    reader.conflict(
        {"beat.phase_lag"},
        "beat.phase_lag needs the lattice of a [carpet]; on a body, give a formula in beat.phase");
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

std::vector<Root> listed_lattice(Reader& reader, const Deck& deck) {
  std::vector<Root> roots = scattered_roots(deck.carpet, deck.beat);
  for (Root& root : roots) root.z = deck.carpet.height;
  if (roots.empty()) {
    reader.conflict(
        {"carpet.patch_radius", "carpet.patch_spacing", "carpet.count", "carpet.spacing"},
        "no root lies on a patch; raise carpet.patch_radius or carpet.count, or lower carpet.patch_spacing");
  }
  return roots;
}

void apply_formulas_of_place(Reader& reader, const Deck& deck, std::span<const BodyKeys> bodies,
                             std::vector<Root>& roots) {
  for (Root& root : roots) {
    const FormulaPoint place = place_of_root(deck.bodies, root);
    const auto checked = [&](const std::string& key, double value) {
      if (std::isfinite(value)) return value;
      reader.reject(
          key, fmt::format("is not finite at x0 = {:g}, y0 = {:g}, z0 = {:g}; check it for a division by "
                           "zero, or for acos, a root or a logarithm outside its range",
                           place[Variable::x0], place[Variable::y0], place[Variable::z0]));
      return 0.0;
    };
    if (root.body >= 0) checked(bodies[static_cast<int>(root.body)].key("direction"), root.direction);
    root.phase += checked("beat.phase", deck.beat.phase_by_place(place));
    root.direction += checked("beat.direction", deck.beat.direction_by_place(place));
    if (checked("beat.mirror", deck.beat.mirror(place)) != 0) root.variation.handedness = -1;
    if (root.body >= 0) root.phase += bodies[static_cast<int>(root.body)].rods.phase;
  }
}

/// Those of the file or the lattice, and then those that are spread over bodies.
RootTable list_roots(Reader& reader, const Deck& deck, std::span<const BodyKeys> bodies) {
  const CarpetSettings& carpet = deck.carpet;
  // The roots on a body are not sought while its shape is only a stand-in.
  if (!bodies.empty() && !reader.is_sound()) return {};
  std::vector<Root> roots;
  std::optional<std::string> text;
  if (carpet.has_lattice()) roots = listed_lattice(reader, deck);
  if (!carpet.file.empty()) text = table_text(reader, "carpet.file", carpet.file);
  if (text) {
    const RootPlacer attach = [&](Root& root) { return attach_root(deck, bodies, root); };
    roots = parse_roots(*text, {.direction = deck.beat.direction, .frequency = deck.beat.frequency}, deck.rod,
                        carpet.file.string(), reader.problems(),
                        bodies.empty() && deck.rod.base != RodBase::free ? nullptr : attach);
  }
  if (!carpet.is_listed) return RootTable(std::move(roots));
  add_roots_on_bodies(reader, deck, bodies, roots);
  apply_formulas_of_place(reader, deck, bodies, roots);
  RootTable table(std::move(roots));
  table.summary.carried = std::ranges::count_if(table.roots, [&](const Root& root) {
    return root.body >= 0 && deck.bodies.all[static_cast<int>(root.body)].is_free();
  });
  // Places that were worked out may round differently on another machine.
  table.summary.checksum = add_checksum<char>(0, text.value_or(""));
  return table;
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
  beat.phase_by_place = keys.formulas("phase", 1, of_root)[0];
  const Formula direction = keys.formulas("direction", 1, of_root)[0];
  if (direction.is_constant()) {
    beat.direction = direction({});
  } else {
    beat.direction_by_place = direction;
  }
  beat.mirror = keys.formulas("mirror", 1, of_root)[0];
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

void read_carpet(Reader& reader, Deck& deck, std::span<const BodyKeys> bodies,
                 const std::optional<RootSummary>& known_roots) {
  const bool is_given = has_carpet(reader.document());
  Section keys = Section(reader, "carpet").only_if(is_given, "body.shape", "");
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
  carpet.height =
      grid.only_if(rod.base == RodBase::free, "rod.base",
                   "applies only to rod.base = \"free\", since other rods stand on the wall; remove it")
          .real("height", 0, deck.fluid.wall ? non_negative : finite);
  carpet.periodic = keys.boolean("periodic", false);
  carpet.size = keys.only_if(!carpet.file.empty(), "carpet.file",
                             "applies only with carpet.file; a lattice's size is count times spacing")
                    .optional_pair("size", positive);

  if (!is_given) carpet.count = {};
  carpet.is_listed = !bodies.empty() || !beat.phase_by_place.equals(0) ||
                     !beat.direction_by_place.equals(0) || !beat.mirror.equals(0) || carpet.height != 0 ||
                     (rod.base == RodBase::free && !carpet.file.empty());
  repeat_bodies(reader, bodies, deck);
  if (!carpet.has_lattice()) check_no_phase_lag(reader, beat);
  if (const Index sites = carpet.count[0] * carpet.count[1];
      carpet.has_table() && sites > max_scattered_sites) {
    reader.reject("carpet.count",
                  fmt::format("gives {} sites, over the limit of {} with jitter or patches, bodies, "
                              "or a formula for the phase or the direction; use fewer",
                              sites, max_scattered_sites));
  } else if (carpet.has_table() && known_roots) {
    carpet.table.summary = *known_roots;
  } else if (carpet.has_table()) {
    carpet.table = list_roots(reader, deck, bodies);
  } else if (sites > max_rods) {
    reader.reject("carpet.count",
                  fmt::format("gives {} rods, over the limit of {}; use fewer", sites, max_rods));
  }
  // The resolved deck must not pin the defaults that follow each rod's length.
  if (!carpet.variations().any(&Variation::length)) return;
  if (beat.scales_amplitude) reader.record("beat.amplitude", "");
  if (beat.scales_wavelength) reader.record("beat.wavelength", "");
}

}  // namespace metachron::deck
