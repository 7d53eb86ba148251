// The keys of beat.type = "table".
#include <fmt/format.h>

#include "deck/beat_files.hpp"
#include "deck/sections.hpp"
#include "support/error.hpp"

namespace metachron::deck {
namespace {

enum class Layout { points, angles };

/// Returns false if it has rejected them.
bool check_columns(Reader& reader, const std::vector<std::string>& columns) {
  const auto count = [&](const char* name) { return std::ranges::count(columns, name); };
  if (columns.empty() || (count("x") == 1 && count("z") == 1 && count("y") <= 1 &&
                          count("frame") + count("phase") + count("time") == 1))
    return true;
  reader.reject(
      "beat.columns",
      "must name \"x\" and \"z\" once, \"y\" at most once, and one of \"frame\", \"time\" and \"phase\". "
      "An image's vertical axis is \"z\"");
  return false;
}

std::optional<Recording> read_recording(Reader& reader, Section& keys, BeatSettings& beat) {
  beat.file = keys.path("file");
  const std::vector<std::filesystem::path> matrices = keys.paths("files", 2, 3);
  Section of_one =
      keys.only_if(matrices.empty(), "beat.files", "does not apply to the matrices of beat.files; remove it");
  const auto layout =
      of_one.choice<Layout>("layout", {{"points", Layout::points}, {"angles", Layout::angles}});
  const std::vector<std::string> columns =
      of_one
          .only_if(layout == Layout::points, "beat.layout",
                   "applies only to beat.layout = \"points\"; remove it")
          .words("columns", {"skip", "x", "y", "z", "frame", "time", "phase"});
  const auto unit = of_one
                        .only_if(layout == Layout::angles, "beat.layout",
                                 "applies only to beat.layout = \"angles\"; remove it")
                        .choice<AngleUnit>("angle_unit", {{"auto", AngleUnit::automatic},
                                                          {"degrees", AngleUnit::degrees},
                                                          {"radians", AngleUnit::radians}});
  if (beat.type != BeatType::table || !check_columns(reader, columns)) return std::nullopt;
  if (beat.file.empty() == matrices.empty()) {
    reader.conflict({matrices.empty() ? "beat.type" : "beat.files", "beat.file", "beat.files"},
                    matrices.empty()
                        ? "beat.type = \"table\" needs beat.file; name a CSV with the columns phase, x and z"
                        : "beat.file and beat.files both name the beat; remove one");
    return std::nullopt;
  }
  if (reader.is_rejected("beat.columns") || reader.is_rejected("beat.layout")) return std::nullopt;

  std::vector<BeatText> texts;
  for (const std::filesystem::path& file : matrices.empty() ? std::vector{beat.file} : matrices) {
    std::optional<std::string> text = table_text(reader, matrices.empty() ? "beat.file" : "beat.files", file);
    if (!text) return std::nullopt;
    texts.push_back({file.string(), std::move(*text)});
  }
  beat.file = texts[0].source;
  if (!matrices.empty()) return parse_matrices(texts, reader.problems());
  return layout == Layout::angles ? parse_angles(texts[0], unit, reader.problems())
                                  : parse_points(texts[0], columns, reader.problems());
}

}  // namespace

void read_beat_file(Reader& reader, Section keys, Deck& deck) {
  std::optional<Recording> recording = read_recording(reader, keys, deck.beat);
  const std::optional<double> period = keys.optional_real("period", positive);
  const auto z_axis =
      keys.choice<ZAxis>("z_axis", {{"auto", ZAxis::automatic}, {"up", ZAxis::up}, {"down", ZAxis::down}});
  const bool turns_upright = keys.boolean("upright", false);
  const std::optional<double> wall_angle = keys.optional_real("wall_angle", {-360, 360});
  if (turns_upright && wall_angle) {
    reader.conflict(
        {"beat.wall_angle", "beat.upright"},
        "beat.wall_angle and beat.upright both turn the beat; keep the first if you know the angle");
  }
  if (!recording) return;
  recording->period = period;
  recording->z_axis = z_axis;
  recording->turns_upright = turns_upright;
  recording->wall_angle = wall_angle;
  try {
    deck.measured_beat = measure_beat(*recording, deck.rod.segments, deck.beat);
  } catch (const Error& error) {
    std::string_view message = error.what();
    if (message.starts_with(recording->source + ": ")) message.remove_prefix(recording->source.size() + 2);
    reader.problems().add({recording->source}, message);
    return deck.beat.table.clear();
  }
  for (const std::string& warning : deck.measured_beat.warnings)
    reader.problems().warn({recording->source}, warning);
}

}  // namespace metachron::deck
