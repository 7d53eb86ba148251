#include "deck/deck.hpp"

#include "deck/document.hpp"
#include "deck/reader.hpp"
#include "deck/sections.hpp"

namespace metachron {
namespace {

/// --output as an assignment, made absolute because it does not start at the deck.
deck::Entry output_entry(const std::filesystem::path& directory) {
  std::error_code ignored;
  return {"output", "directory", {}, {"--output"}, std::filesystem::absolute(directory, ignored).string(),
          {}};
}

}  // namespace

Deck read_deck(const std::filesystem::path& file, const DeckOverrides& overrides,
               const std::optional<RootSummary>& known_roots) {
  deck::Problems problems;
  deck::Document document = deck::read_document(file);
  for (const std::string& assignment : overrides.assignments) document.assign(assignment, problems);
  if (!overrides.output.empty()) document.set(output_entry(overrides.output));

  deck::Reader reader(document, problems);
  Deck result;
  result.file = file;
  result.rod = read_rod(reader);
  result.fluid = read_fluid(reader, result.rod);
  result.beat = read_beat(reader, result.rod);
  result.carpet = read_carpet(reader, result.rod, result.beat, known_roots);
  result.load = read_load(reader);
  result.time = read_time(reader);
  read_reduced(reader, result);
  check_flow(reader, result);
  check_baseline(reader, result);
  result.output = read_output(reader, result);
  result.catalyst = read_catalyst(reader, result);
  confine_to_plane(reader, result);
  result.resolved = reader.finish();
  result.values = reader.values();
  return result;
}

}  // namespace metachron
