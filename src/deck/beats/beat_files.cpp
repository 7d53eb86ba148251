#include "deck/beats/beat_files.hpp"

#include <fmt/format.h>

#include "deck/beats/frame_matrix.hpp"
#include "deck/text/value.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

Recording read_coordinate_files(const std::vector<BeatFile>& files, const BeatReading& first) {
  std::vector<FrameMatrix> matrices;
  for (const BeatFile& file : files) {
    const BeatReading reading{file.source, first.keys, first.problems};
    const auto is_matrix = [](const DataItem& item) {
      return item.kind == DataItem::Kind::table || item.shape.size() == 2;
    };
    if (std::ranges::count_if(file.items, is_matrix) != 1) {
      reading.refuse(
          fmt::format("it holds {}, but each of beat.files must hold one matrix. Name a file that has "
                      "all coordinates in beat.file",
                      list_of(file.items)));
    }
    matrices.push_back(matrix_of(*std::ranges::find_if(file.items, is_matrix), reading));
  }
  return gather_shapes(points_of_coordinates(std::move(matrices), first), first);
}

std::optional<PointTable> read_named_points(std::string_view text, const BeatReading& reading) {
  std::optional<PointTable> table =
      reading.keys.columns.empty() ? read_wide_table(text, reading) : std::nullopt;
  return table ? table : read_point_rows(text, reading);
}

bool has_named_points(std::string_view text, const BeatReading& reading) {
  Problems unsaid;
  try {
    return read_named_points(text, {reading.source, {}, unsaid}).has_value();
  } catch (const BeatReading::Reported&) {
    return false;
  }
}

/// Empty if it is none, since advice on the layout says more than a bad cell would.
std::optional<FrameMatrix> plain_matrix(std::string_view text, const BeatReading& reading) {
  Problems unsaid;
  try {
    return read_matrix(text, {reading.source, reading.keys, unsaid});
  } catch (const BeatReading::Reported&) {
    return std::nullopt;
  }
}

}  // namespace

void BeatReading::refuse(std::string_view message, std::size_t line) const {
  problems.add({source, line}, message);
  throw Reported{};
}

std::string key_with_list(std::string_view key, std::span<const std::string> words) {
  std::string list;
  for (const std::string& word : words) list += (list.empty() ? "" : ", ") + to_toml(word);
  return fmt::format("beat.{} = [{}]", key, list);
}

std::size_t pick_cilium(const std::vector<std::string>& names, const BeatReading& reading) {
  constexpr std::size_t most_listed = 12;
  const std::string& wanted = reading.keys.cilium;
  if (wanted.empty() && names.size() < 2) return 0;
  if (names.empty()) reading.refuse("it names no cilia for beat.cilium to pick from; remove that key");
  const auto found = std::ranges::find_if(
      names, [&](const std::string& name) { return name == wanted || name == wanted + ".0"; });
  if (found != names.end()) return found - names.begin();
  std::vector<std::string> listed;
  for (const std::string& name : std::span(names).first(std::min(names.size(), most_listed)))
    listed.push_back(excerpt(name));
  if (names.size() > most_listed) listed.push_back(fmt::format("{} more", names.size() - most_listed));
  const bool is_whole =
      names[0].find_first_not_of("0123456789") == std::string::npos && !names[0].starts_with('0');
  reading.refuse(fmt::format("it holds the cili{} {}{}. Pick one, as with beat.cilium = {}",
                             names.size() > 1 ? "a" : "um", enumerate(listed, "and"),
                             wanted.empty() ? "" : ", but not " + excerpt(wanted),
                             is_whole || names[0] == "0" ? names[0] : to_toml(names[0])));
}

Recording read_table(std::string_view text, const BeatReading& reading) {
  if (reading.keys.layout == Layout::angles) {
    if (has_named_points(text, reading))
      reading.refuse("its header names positions, and not tangent angles; remove beat.layout");
    return read_angles(read_matrix(text, reading), reading);
  }
  std::optional<PointTable> table = read_named_points(text, reading);
  if (const auto matrix = table ? std::nullopt : plain_matrix(text, reading))
    table = points_side_by_side(*matrix, reading);
  if (!table) advise_on_layout(text, reading);
  return gather_shapes(std::move(*table), reading);
}

std::optional<Recording> read_recording(const std::vector<BeatFile>& files, const BeatKeys& keys,
                                        Problems& problems) {
  const BeatReading reading{files[0].source, keys, problems};
  const std::vector<DataItem>& items = files[0].items;
  try {
    if (files.size() > 1) return read_coordinate_files(files, reading);
    if (items.size() != 1 || !items[0].name.empty()) return read_arrays(items, reading);
    if (!keys.arrays.empty()) reading.refuse("it is a text file, and has no arrays; remove beat.arrays");
    return read_table(items[0].text, reading);
  } catch (const BeatReading::Reported&) {
    return std::nullopt;
  }
}

}  // namespace metachron::deck
