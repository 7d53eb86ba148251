// A beat in the arrays or sheets of a MATLAB, NumPy, HDF5 or Excel file.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "deck/beats/array_search.hpp"
#include "deck/beats/frame_matrix.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

/// Without that axis.
DataItem slice_of(const DataItem& item, std::size_t axis, std::size_t index) {
  DataItem part{item.kind, item.name, {}, item.shape};
  part.shape.erase(part.shape.begin() + static_cast<std::ptrdiff_t>(axis));
  std::size_t stride = 1;
  for (const std::size_t extent : std::span(item.shape).subspan(axis + 1)) stride *= extent;
  for (std::size_t i = 0; i < item.values.size(); ++i) {
    if (i / stride % item.shape[axis] == index) part.values.push_back(item.values[i]);
  }
  return part;
}

/// The place of an axis that beat.axes names, or else of the only one that it can be.
std::size_t axis_of(const std::string& role, const DataItem& item, const BeatReading& reading) {
  const std::vector<std::string>& axes = reading.keys.axes;
  const std::vector<std::size_t>& shape = item.shape;
  const auto named = std::ranges::find(axes, role);
  if (named != axes.end() && axes.size() == shape.size()) return named - axes.begin();

  // Coordinates are the last axis of two or three, and cilia the shortest of the rest.
  std::vector<std::string> guess(shape.size());
  const auto is_short = [](std::size_t extent) { return extent <= 3; };
  const auto last_short = std::ranges::find_if(shape.rbegin(), shape.rend(), is_short);
  const bool has_coordinates = role == "coordinate" || shape.size() == 4;
  if (has_coordinates && last_short != shape.rend()) guess[shape.rend() - last_short - 1] = "coordinate";
  const auto shortest_left = [&] {
    std::size_t best = std::ranges::find(guess, "") - guess.begin();
    for (std::size_t axis = best; axis < shape.size(); ++axis)
      best = guess[axis].empty() && shape[axis] < shape[best] ? axis : best;
    return best;
  };
  if (role == "cilium") guess[shortest_left()] = "cilium";
  const std::size_t place = std::ranges::find(guess, role) - guess.begin();
  const bool is_sure = !has_coordinates || std::ranges::count_if(shape, is_short) == 1;
  if (place < shape.size() && is_sure && named == axes.end()) return place;
  guess[shortest_left()] = "point";
  guess[shortest_left()] = "frame";
  if (std::ranges::count(guess, "") > 0)
    reading.refuse(
        fmt::format("{} has no axis of 2 or 3 coordinates; save it as frames × points × 2", list_of({item})));
  reading.refuse(fmt::format("it holds {}. Name its axes in order, perhaps as {}", list_of({item}),
                             key_with_list("axes", guess)));
}

/// Picks one cilium from each array, and takes that axis out of the keys.
void pick_along_axis(std::vector<DataItem>& arrays, BeatKeys& keys, const BeatReading& reading) {
  const std::size_t axis = axis_of("cilium", arrays[0], reading);
  std::vector<std::string> numbers(arrays[0].shape[axis]);
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = std::to_string(i);
  const std::size_t picked = pick_cilium(numbers, reading);
  for (DataItem& array : arrays) array = slice_of(array, axis, picked);
  std::erase(keys.axes, "cilium");
  keys.cilium.clear();
}

std::string as_text(const MatrixRows& rows, std::string header = {}) {
  for (const std::vector<double>& row : rows) header += fmt::format("{}\n", fmt::join(row, ","));
  return header;
}

/// Vectors of coordinates and of frames are the columns of a table of points.
std::string as_point_rows(const std::vector<DataItem>& arrays, const DataItem* times,
                          const BeatReading& reading) {
  if (times == nullptr || arrays.size() < 2)
    reading.refuse(
        fmt::format("it has only {}, and no vector 'frame' of that length; save matrices of frames by points",
                    list_of(arrays)));
  MatrixRows columns{times->values};
  for (const DataItem& array : arrays) columns.push_back(array.values);
  return as_text(transposed(columns), arrays.size() == 2 ? "frame,x,y\n" : "frame,x,y,z\n");
}

Recording read_found(std::vector<DataItem> arrays, const DataItem* likelihoods, const DataItem* times,
                     BeatKeys keys, const BeatReading& outer) {
  const BeatReading reading{outer.source, keys, outer.problems};
  const std::size_t axes = arrays[0].shape.size(),
                    of_one_cilium = arrays.size() == 1 && keys.layout == Layout::points ? 3 : 2;
  const auto is_unlike = [&](const DataItem& array) { return array.shape != arrays[0].shape; };
  if (axes > of_one_cilium + 1 || std::ranges::any_of(arrays, is_unlike) ||
      (keys.layout == Layout::angles && arrays.size() > 1)) {
    reading.refuse(fmt::format(
        "{} cannot be one beat. Name one matrix of angles, a matrix of one size for each coordinate, "
        "or one array of frames × points × 2 in beat.arrays",
        list_of(arrays)));
  }
  if (axes == 1) return read_table(as_point_rows(arrays, times, reading), reading);
  if (axes > of_one_cilium) {
    pick_along_axis(arrays, keys, reading);
    likelihoods = nullptr;
  }
  if (arrays[0].shape.size() == 3) {
    const DataItem whole = std::move(arrays[0]);
    const std::size_t axis = axis_of("coordinate", whole, reading);
    if (whole.shape[axis] > 3)
      reading.refuse("the axis of the coordinates must have 2 or 3; correct beat.axes");
    arrays.clear();
    for (std::size_t c = 0; c < whole.shape[axis]; ++c) arrays.push_back(slice_of(whole, axis, c));
  }
  if (arrays.size() == 1) {
    const DataItem& table = arrays[0];
    return read_table(
        table.kind == DataItem::Kind::table ? table.text : as_text(matrix_of(table, reading).rows),
        {fmt::format("{}, in {}", reading.source, list_of(arrays)), keys, reading.problems});
  }
  std::vector<FrameMatrix> matrices;
  matrices.reserve(arrays.size());
  for (const DataItem& array : arrays) matrices.push_back(matrix_of(array, reading));
  std::optional<FrameMatrix> weights;
  if (likelihoods != nullptr && likelihoods->shape.size() == 2) weights = matrix_of(*likelihoods, reading);
  const bool has_times =
      times != nullptr && std::ranges::adjacent_find(times->values, [](double a, double b) {
                            return !(a < b);
                          }) == times->values.end();
  return gather_shapes(points_of_coordinates(std::move(matrices), reading,
                                             has_times ? std::span(times->values) : std::span<const double>(),
                                             weights ? &*weights : nullptr),
                       reading);
}

}  // namespace

Recording read_arrays(const std::vector<DataItem>& items, const BeatReading& reading) {
  const std::vector<DataItem> whole = with_frames_stacked(items);
  const FoundArrays found = find_arrays(whole, reading);
  std::vector<DataItem> arrays;
  arrays.reserve(found.items.size());
  for (const DataItem* item : found.items) arrays.push_back(*item);
  BeatKeys keys = reading.keys;
  if (found.is_cilium_picked) keys.cilium.clear();
  const std::string note = "the beat is read from " + list_of(arrays);
  Recording recording =
      read_found(std::move(arrays), found.likelihoods, find_times(whole, *found.items[0]), keys, reading);
  recording.notes.insert(recording.notes.begin(), note);
  return recording;
}

}  // namespace metachron::deck
