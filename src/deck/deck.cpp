#include "deck/deck.hpp"

#include <fmt/format.h>

#include "deck/body_section.hpp"
#include "deck/keys/document.hpp"
#include "deck/keys/formulas.hpp"
#include "deck/keys/reader.hpp"
#include "deck/sections.hpp"
#include "deck/start_shapes.hpp"
#include "physics/load_estimate.hpp"

namespace metachron {
namespace {

/// --output as an assignment, made absolute because it does not start at the deck.
deck::Entry output_entry(const std::filesystem::path& directory) {
  std::error_code ignored;
  return {"output", "directory", {}, {"--output"}, std::filesystem::absolute(directory, ignored).string(),
          {}};
}

deck::Document gather_entries(const std::filesystem::path& file, const DeckOverrides& overrides,
                              deck::Problems& problems) {
  using Origin = DeckOverrides::Origin;
  if (overrides.origin == Origin::settings) return deck::document_of(file, overrides.assignments, problems);
  deck::Document document = overrides.origin == Origin::command_line_alone ? deck::Document{file, {}, {}}
                                                                           : deck::read_document(file);
  const deck::Place place{overrides.origin == Origin::overrides            ? "overrides"
                          : overrides.origin == Origin::command_line_alone ? file.string()
                                                                           : "--set"};
  for (const std::string& assignment : overrides.assignments) document.assign(assignment, problems, place);
  if (!overrides.output.empty()) document.set(output_entry(overrides.output));
  return document;
}

void read_given_start(deck::Reader& reader, bool checks_all, Deck& settings) {
  if (settings.start_file.parent_path() == settings.output.directory / "frames") {
    reader.conflict({"rod.start", "output.directory"},
                    "rod.start names a frame in this run's own directory, which the run would replace; copy "
                    "the frame elsewhere, or choose another --output");
  } else if (!reader.is_rejected("rod.start")) {
    read_start_shapes(reader, settings.start_file, checks_all, settings);
  }
}

}  // namespace

Deck read_deck(const std::filesystem::path& file, const DeckOverrides& overrides,
               const std::optional<RootSummary>& known_roots) {
  deck::Problems problems;
  const deck::Document document = gather_entries(file, overrides, problems);

  deck::Reader reader(document, problems);
  Deck result;
  result.file = file;
  read_constants(reader);
  read_rod(reader, result);
  const std::vector<deck::BodyKeys> bodies = read_bodies(reader, result);
  read_fluid(reader, result, bodies);
  read_beat(reader, result);
  read_carpet(reader, result, bodies, known_roots);
  check_rods(reader, result);
  check_motors(reader, result);
  read_loads(reader, result.load);
  result.time = read_time(reader, overrides.origin == DeckOverrides::Origin::command_line);
  warn_of_magnets(reader, result);
  result.contact = read_contact(reader, result);
  read_reduced(reader, result);
  check_flow(reader, result, bodies);
  check_layers(reader, result);
  check_baseline(reader, result);
  check_bodies(reader, bodies, !known_roots, result);
  foresee_beat(reader, result);
  result.output = read_output(reader, result);
  check_measures(reader, result);
  result.catalyst = read_catalyst(reader, result);
  confine_to_plane(reader, result);
  if (result.rod.start == RodStart::given) read_given_start(reader, !known_roots, result);
  result.constants_named = account_for_constants(reader);
  result.resolved = reader.finish();
  estimate_loads(result, result.time.end);
  result.values = reader.values();
  result.defaults = reader.defaults();
  result.warnings = problems.warnings();
  return result;
}

bool is_load_key(std::string_view key) {
  return key.starts_with("load.") || key.starts_with("magnet.") || key.starts_with("constants.") ||
         key == "fluid.shear_rate" || key == "fluid.flow" || key == "fluid.pressure_gradient";
}

Problem with_earlier_loads(Problem problem, const std::map<std::string, std::string>& values) {
  deck::Problems problems;
  deck::Document document;
  for (const auto& [key, value] : values) {
    if (is_load_key(key) && !value.empty()) document.assign(fmt::format("{}={}", key, value), problems);
  }
  deck::Reader reader(document, problems);
  problem.load = {};
  read_constants(reader);
  read_background_flow(reader, problem);
  read_loads(reader, problem.load);
  reader.finish();
  estimate_loads(problem, problem.time.end);
  return problem;
}

}  // namespace metachron
