// [reduced], and what the reduced model and the explicit baseline cannot honour in the other sections.
#include <fmt/format.h>

#include <algorithm>

#include "deck/keys/section.hpp"
#include "deck/sections.hpp"
#include "paper/check_settings.hpp"
#include "physics/loads/loads.hpp"
#include "steppers/baselines/explicit_rod.hpp"
#include "support/error.hpp"

namespace metachron::deck {
namespace {

/// A mean and 64 harmonics.
constexpr std::size_t most_series_terms = 129;

/// Requires a key to have the value `neutral`, whose TOML is `text`. If the command line chose the reduced
/// model, the file's value gives way instead. Returns whether it did.
template <class Setting>
bool require_neutral(Reader& reader, const std::string& name, Setting& value, const Setting& neutral,
                     const std::string& text, const char* reason) {
  if (value == neutral) return false;
  if (!reader.superseded(name, "rod.model")) {
    reader.conflict(
        {name, "rod.model"},
        fmt::format("{} does not apply to rod.model = \"reduced\", {}; remove it, or choose another model",
                    name, reason));
    return false;
  }
  value = neutral;
  reader.record(name, text);
  return true;
}

void strip_to_reduced(Reader& reader, Deck& deck) {
  const auto require_zero = [&]<class Setting>(const std::string& name, Setting& value, const char* reason) {
    require_neutral(reader, name, value, Setting{}, to_toml(Setting{}), reason);
  };
  const char *shaped = "whose shapes come from reduced.a and reduced.c", *uniform = "whose rod is uniform";
  const char* driven = "which only reduced.drive moves";
  RodSettings& rod = deck.rod;
  require_neutral(reader, "rod.taper", rod.taper, 1.0, "1.0", uniform);
  require_neutral(reader, "rod.stiffness_profile", rod.stiffness_profile, {1.0}, "[1.0]", uniform);
  require_neutral(reader, "rod.start", rod.start, RodStart::preferred, "\"preferred\"", shaped);
  require_neutral(reader, "rod.rest_curvature", rod.rest_formulas, {}, to_toml(Triple{}), shaped);
  if (!rod.rest_formulas) require_zero("rod.rest_curvature", rod.rest_curvature, shaped);
  if (require_neutral(reader, "beat.type", deck.beat.type, BeatType::none, "\"none\"", shaped)) {
    for (const char* name :
         {"beat.amplitude", "beat.wavelength", "beat.curvature", "beat.file", "beat.files", "beat.layout",
          "beat.columns", "beat.angle_unit", "beat.period", "beat.upright", "beat.wall_angle", "beat.z_axis"})
      reader.record(name, "");
    deck.beat.file.clear();
    deck.beat.table.clear();
  }
  require_zero("fluid.shear_rate", deck.fluid.shear_rate, driven);
  for (const LoadKey& key : load_keys()) {
    if (key.kind == LoadKey::slope || !deck.load.acts(key.name)) continue;
    if (bool has_formula = deck.load.formulas.contains(key.name); has_formula) {
      const std::string zero = key.kind == LoadKey::number             ? to_toml(0.0)
                               : key.full_name() == "fluid.shear_rate" ? to_toml(Pair{})
                                                                       : to_toml(Triple{});
      if (require_neutral(reader, key.full_name(), has_formula, false, zero, driven))
        deck.load.formulas.erase(key.name);
    } else if (key.kind == LoadKey::number) {
      require_zero(key.full_name(), deck.load[key.name][0], driven);
    } else {
      require_zero(key.full_name(), deck.load[key.name], driven);
    }
  }
}

void check_reduced_needs(Reader& reader, const Deck& deck) {
  const auto need = [&](bool met, const char* key, const char* what) {
    if (!met) reader.conflict({key, "rod.model"}, fmt::format("rod.model = \"reduced\" needs {}", what));
  };
  const RodSettings& rod = deck.rod;
  const FluidModel fluid = deck.fluid.model;
  need(rod.segments >= 3, "rod.segments", "rod.segments of at least 3");
  need(fluid == FluidModel::local || fluid == FluidModel::none, "fluid.model",
       "fluid.model = \"local\" or \"none\"");
  // With no viscosity either, [fluid] has said so already.
  need(rod.mass_per_length > 0 || fluid != FluidModel::none || rod.internal_viscosity == 0, "fluid.model",
       "a fluid or rod.mass_per_length, or nothing fixes its tempo");
  need(rod.mass_per_length > 0 || rod.rotary_inertia == 0, "rod.rotary_inertia",
       "rod.mass_per_length wherever there is rod.rotary_inertia");
  const RootSummary& table = deck.carpet.table.summary;
  need(!table.variations.any(), "carpet.file",
       "equal rods; remove the columns of carpet.file in which they differ");
  need(table.count == 0 ||
           (table.lowest_frequency == deck.beat.frequency && table.highest_frequency == deck.beat.frequency),
       "carpet.file", "all rods to beat at beat.frequency; remove the frequency column of carpet.file");
}

void check_shapes(Reader& reader, const Deck& deck) {
  for (const auto& [name, series] :
       {std::pair{"reduced.a", &deck.reduced.a}, {"reduced.c", &deck.reduced.c}}) {
    if (series->size() <= most_series_terms) continue;
    return reader.reject(name, fmt::format("has more than the limit of {} terms", most_series_terms));
  }
  try {
    check_reduced_settings(deck.reduced, deck.rod.length);
  } catch (const Error& error) {
    reader.conflict({"reduced.a", "reduced.period", "rod.length"}, error.what());
  }
}

void check_explicit_reduced(Reader& reader, const Deck& deck) {
  const RodSettings& rod = deck.rod;
  if (rod.mass_per_length == 0 && rod.internal_viscosity > 0) {
    reader.conflict({"rod.internal_viscosity", "time.stepper"},
                    "time.stepper = \"explicit\" takes rod.internal_viscosity only with rod.mass_per_length; "
                    "change either, or choose another stepper");
  }
  const bool has_motor = deck.reduced.drive == ReducedDrive::steady && deck.reduced.gain > 0;
  if (deck.fluid.model == FluidModel::none && rod.internal_viscosity == 0 && !has_motor) {
    reader.conflict(
        {"fluid.model", "time.stepper"},
        "time.stepper = \"explicit\" is unstable at every step size without damping; set fluid.model "
        "= \"local\" or rod.internal_viscosity, or choose another stepper");
  }
}

}  // namespace

void read_reduced(Reader& reader, Deck& deck) {
  const bool is_reduced = deck.rod.model == RodModel::reduced;
  Section keys =
      Section(reader, "reduced")
          .only_if(is_reduced, "rod.model",
                   "applies only to rod.model = \"reduced\"; choose that model, or remove the key");
  ReducedSettings& reduced = deck.reduced;
  const double period = keys.real("period", reduced.period_for(deck.rod.length), positive);
  if (is_reduced) reduced.period = period;
  reduced.a = keys.list("a", reduced.a);
  reduced.c = keys.list("c", {0.0});
  reduced.winding = static_cast<int>(keys.integer("winding", reduced.winding, -64, 64));
  reduced.drive = keys.choice<ReducedDrive>("drive", {{"steady", ReducedDrive::steady},
                                                      {"manufactured", ReducedDrive::manufactured},
                                                      {"none", ReducedDrive::none}});
  const auto for_drive = [&](bool applies, const char* complaint) {
    return is_reduced ? keys.only_if(applies, "reduced.drive", complaint) : keys;
  };
  const bool manufactured = reduced.drive == ReducedDrive::manufactured;
  reduced.initial_tempo =
      for_drive(!manufactured, "does not apply to reduced.drive = \"manufactured\"; remove it")
          .real("initial_tempo", reduced.initial_tempo);
  reduced.gain = for_drive(reduced.drive == ReducedDrive::steady,
                           "applies only to reduced.drive = \"steady\"; remove it")
                     .real("gain", reduced.gain, non_negative);
  reduced.modulation = for_drive(manufactured, "applies only to reduced.drive = \"manufactured\"; remove it")
                           .real("modulation", reduced.modulation, {-0.99, 0.99});
  if (!is_reduced) return;

  strip_to_reduced(reader, deck);
  check_reduced_needs(reader, deck);
  check_shapes(reader, deck);
}

void check_baseline(Reader& reader, const Deck& deck) {
  if (deck.time.stepper != StepperKind::explicit_baseline) return;
  if (deck.rod.model == RodModel::reduced) return check_explicit_reduced(reader, deck);
  for (auto& [keys, message] : baseline::objections_to_explicit_rod(deck)) {
    reader.conflict(std::move(keys), std::move(message));
  }
}

}  // namespace metachron::deck
