#include <fmt/format.h>

#include "app/commands.hpp"
#include "app/log.hpp"
#include "deck/text/value.hpp"
#include "output/directory.hpp"
#include "simulation/beat_notes.hpp"
#include "support/installation.hpp"

namespace metachron {
namespace {

/// A deck's own beat, or else that of the files on a rod that is fine enough to show it.
Deck deck_for_beat(const Request& request) {
  const std::vector<std::filesystem::path>& files = request.beat_files;
  DeckOverrides overrides{request.overrides.assignments, {}, DeckOverrides::Origin::overrides};
  if (files.size() == 1 && files[0].extension() == ".toml") {
    Deck deck = read_deck(find_deck(files[0]), overrides);
    if (deck.beat.type == BeatType::table) return deck;
    throw Error(ExitCode::bad_input,
                fmt::format("{} has no measured beat. Name a deck with beat.type = \"table\", or the "
                            "beat's file itself.",
                            files[0].string()));
  }
  std::string names;
  for (const std::filesystem::path& file : files)
    names += (names.empty() ? "" : ", ") + deck::to_toml(file.native());
  overrides.origin = DeckOverrides::Origin::command_line_alone;
  overrides.assignments.insert(
      overrides.assignments.begin(),
      {"rod.length=1", "rod.bending_stiffness=1", "rod.segments=64", "beat.type=table",
       files.size() == 1 ? "beat.file=" + names : "beat.files=[" + names + "]"});
  return read_deck("metachron beat", overrides);
}

void add_rows(std::string& table, double phase, const std::vector<Triple>& points) {
  for (const auto& [x, y, z] : points)
    table += fmt::format("{:.9g},{:.7f},{:.7f},{:.7f}\n", phase, x + 0.0, y + 0.0, z);
}

void write_tables(const Deck& deck, OutputDirectory& directory) {
  constexpr int phases = 64;
  std::string clean = "phase,x,y,z\n", data = clean;
  const CurvatureSeries series = unit_beat(deck);
  for (int k = 0; k < phases; ++k)
    add_rows(clean, 1.0 * k / phases, preferred_shape(series, 1.0 * k / phases));
  for (const Observation& seen : deck.measured_beat.data) add_rows(data, seen.phase, seen.points);
  directory.write("beat.csv", clean);
  directory.write("beat_data.csv", data);
}

}  // namespace

ExitCode beat_command(const Request& request, const Ranks& ranks) {
  Log log(ranks);
  ranks.on_first([&] {
    const Deck deck = deck_for_beat(request);
    for (const auto& [label, value] : measured_beat_values(deck))
      log.print(fmt::format("{:<16}{}", label, value));
    for (const std::string& warning : deck.warnings) log.warn(warning);
    if (const std::string warning = misfit_warning(deck); !warning.empty()) log.warn(warning);

    OutputDirectory directory(request.overrides.output.empty() ? "output/beat" : request.overrides.output);
    directory.take_over(request.overwrite);
    directory.clear();
    write_tables(deck, directory);
    log.print(
        fmt::format("\nThe clean table, for beat.file: {}\nDraw the fit over the data with tools/plot or "
                    "metachron-plot, on: {}",
                    directory.path("beat.csv").string(), directory.path().string()));
  });
  return ExitCode::finished;
}

}  // namespace metachron
