#include "deck/deck.hpp"

#include <fmt/core.h>

#include "deck/document.hpp"
#include "deck/reader.hpp"
#include "deck/section.hpp"
#include "deck/sections.hpp"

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
  deck::Document document = deck::read_document(file);
  const deck::Place place{overrides.origin == Origin::command_line ? "--set" : "overrides"};
  for (const std::string& assignment : overrides.assignments) document.assign(assignment, problems, place);
  if (!overrides.output.empty()) document.set(output_entry(overrides.output));
  return document;
}

}  // namespace

Deck read_deck(const std::filesystem::path& file, const DeckOverrides& overrides,
               const std::optional<RootSummary>& known_roots) {
  deck::Problems problems;
  const deck::Document document = gather_entries(file, overrides, problems);

  deck::Reader reader(document, problems);
  Deck result;
  result.file = file;
  result.rod = read_rod(reader);
  result.fluid = read_fluid(reader, result.rod);
  result.beat = read_beat(reader, result.rod);
  result.carpet = read_carpet(reader, result.rod, result.beat, known_roots);
  result.load = read_load(reader);
  result.time = read_time(reader, overrides.origin == DeckOverrides::Origin::command_line);
  result.contact = read_contact(reader, result);
  read_reduced(reader, result);
  check_flow(reader, result);
  check_baseline(reader, result);
  result.output = read_output(reader, result);
  result.catalyst = read_catalyst(reader, result);
  confine_to_plane(reader, result);
  result.resolved = reader.finish();
  result.values = reader.values();
  result.defaults = reader.defaults();
  result.warnings = problems.warnings();
  return result;
}

bool is_load_key(std::string_view key) {
  return key.starts_with("load.") || key == "fluid.shear_rate";
}

Problem with_earlier_loads(Problem problem, const std::map<std::string, std::string>& values) {
  deck::Problems problems;
  deck::Document document;
  for (const auto& [key, value] : values) {
    if (is_load_key(key) && !value.empty()) document.assign(fmt::format("{}={}", key, value), problems);
  }
  deck::Reader reader(document, problems);
  problem.fluid.shear_rate = deck::Section(reader, "fluid").pair("shear_rate", {});
  problem.load = read_load(reader);
  reader.finish();
  return problem;
}

}  // namespace metachron
