// The keys of beat.type = "table".
#include <fmt/format.h>

#include <set>

#include "deck/beats/beat_files.hpp"
#include "deck/sections.hpp"
#include "support/error.hpp"

namespace metachron::deck {
namespace {

void check_names(Reader& reader, const BeatKeys& keys) {
  const auto count = [](const std::vector<std::string>& words, const char* name) {
    return std::ranges::count(words, name);
  };
  const std::vector<std::string>&columns = keys.columns, &axes = keys.axes;
  const auto repeats = [&](const std::string& word) {
    return word != "skip" && count(columns, word.c_str()) > 1;
  };
  if (!columns.empty() && (count(columns, "x") == 0 || count(columns, "y") + count(columns, "z") == 0 ||
                           count(columns, "frame") + count(columns, "phase") + count(columns, "time") != 1 ||
                           std::ranges::any_of(columns, repeats))) {
    reader.reject(
        "beat.columns",
        R"(must name "x", "y" or "z" or both, and one of "frame", "time" and "phase". Only "skip" may be repeated)");
  }
  if (!axes.empty() && (count(axes, "frame") == 0 || count(axes, "point") == 0 ||
                        std::set(axes.begin(), axes.end()).size() < axes.size()))
    reader.reject("beat.axes", R"(must name "frame" and "point", and no axis twice)");
}

BeatKeys read_beat_keys(Reader& reader, Section& all, bool has_one_file) {
  BeatKeys keys;
  Section of_one =
      all.only_if(has_one_file, "beat.files", "does not apply to the matrices of beat.files; remove it");
  keys.layout = of_one.choice<Layout>("layout", {{"points", Layout::points}, {"angles", Layout::angles}});
  Section of_points = of_one.only_if(keys.layout == Layout::points, "beat.layout",
                                     "applies only to beat.layout = \"points\"; remove it");
  keys.columns = of_points.words(
      "columns", {"skip", "x", "y", "z", "frame", "time", "phase", "cilium", "point", "likelihood"});
  keys.angle_unit = of_one
                        .only_if(keys.layout == Layout::angles, "beat.layout",
                                 "applies only to beat.layout = \"angles\"; remove it")
                        .choice<AngleUnit>("angle_unit", {{"auto", AngleUnit::automatic},
                                                          {"degrees", AngleUnit::degrees},
                                                          {"radians", AngleUnit::radians}});
  keys.likelihood = all.real("likelihood", keys.likelihood, {0, 1});
  keys.arrays = of_one.names("arrays", 3);
  keys.cilium = of_one.label("cilium");
  keys.axes = all.words("axes", {"frame", "point", "coordinate", "cilium"});
  keys.order = all.choice<TraceOrder>("order", {{"auto", TraceOrder::automatic},
                                                {"base_first", TraceOrder::base_first},
                                                {"tip_first", TraceOrder::tip_first}});
  check_names(reader, keys);
  return keys;
}

std::optional<Recording> read_files(Reader& reader, Section& section, BeatSettings& beat) {
  beat.file = section.path("file");
  const std::vector<std::filesystem::path> matrices = section.paths("files", 2, 3);
  const std::size_t before = reader.problems().count();
  const BeatKeys keys = read_beat_keys(reader, section, matrices.empty());
  if (beat.type != BeatType::table || reader.problems().count() > before) return std::nullopt;
  if (beat.file.empty() == matrices.empty()) {
    reader.conflict({matrices.empty() ? "beat.type" : "beat.files", "beat.file", "beat.files"},
                    matrices.empty()
                        ? "beat.type = \"table\" needs beat.file; name a CSV with the columns phase, x and z"
                        : "beat.file and beat.files both name the beat; remove one");
    return std::nullopt;
  }
  std::vector<BeatFile> files;
  for (const std::filesystem::path& file : matrices.empty() ? std::vector{beat.file} : matrices) {
    auto items = data_in(reader, matrices.empty() ? "beat.file" : "beat.files", file);
    if (!items) return std::nullopt;
    files.push_back({file.string(), std::move(*items)});
  }
  beat.file = files[0].source;
  return read_recording(files, keys, reader.problems());
}

}  // namespace

void read_beat_file(Reader& reader, Section keys, Deck& deck) {
  std::optional<Recording> recording = read_files(reader, keys, deck.beat);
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
