// Advice on a table whose layout is unknown. Keys are suggested only after they have read it.
#include <fmt/format.h>

#include <algorithm>

#include "deck/beats/layouts.hpp"
#include "deck/tables/cell_grid.hpp"
#include "deck/text/words.hpp"
#include "support/error.hpp"

namespace metachron::deck {
namespace {

/// How each column follows the row above, as shares of the rows.
struct Habit {
  double is_number = 0, repeats = 0, counts = 0;
};

std::vector<Habit> habits_of(const GridTop& top, const GridTop::Row& first) {
  const std::span rows(&first, top.rows.data() + top.rows.size());
  const double share = 1 / static_cast<double>(rows.size());
  std::vector<Habit> habits(first.cells.size());
  for (std::size_t r = 1; r < rows.size(); ++r) {
    for (std::size_t c = 0; c < std::min({habits.size(), rows[r].cells.size(), rows[r - 1].cells.size()});
         ++c) {
      const std::string cell(rows[r].cells[c]), above(rows[r - 1].cells[c]);
      if (!is_number(cell)) continue;
      habits[c].is_number += share;
      habits[c].repeats += cell == above ? share : 0;
      habits[c].counts +=
          std::strtod(cell.c_str(), nullptr) == std::strtod(above.c_str(), nullptr) + 1 ? share : 0;
    }
  }
  return habits;
}

/// A column that mostly repeats is the frame or the cilium, and the first that neither repeat nor count are
/// coordinates.
std::vector<std::vector<std::string>> guess_columns(const std::vector<Habit>& habits) {
  std::vector<std::size_t> steady, moving;
  for (std::size_t c = 0; c < habits.size(); ++c) {
    if (habits[c].is_number < 0.5 || habits[c].counts > 0.6) continue;
    (habits[c].repeats > 0.6 ? steady : moving).push_back(c);
  }
  std::vector<std::vector<std::string>> guesses;
  const auto guess = [&](std::size_t frame, std::size_t cilium, std::span<const std::size_t> coordinates) {
    std::vector<std::string>& words = guesses.emplace_back(habits.size(), "skip");
    words[cilium] = "cilium";
    words[frame] = "frame";
    words[coordinates.front()] = "x";
    words[coordinates[1]] = "y";
    words[coordinates.back()] = "z";
  };
  std::ranges::stable_sort(steady, {}, [&](std::size_t c) { return habits[c].repeats; });
  while (steady.size() > 2) steady.pop_back();
  for (const std::size_t frame : steady) {
    for (const std::size_t cilium : {frame, frame == steady.front() ? steady.back() : steady.front()}) {
      if (moving.size() == 3) guess(frame, cilium, moving);
      for (std::size_t x = 0; x + 1 < std::min<std::size_t>(moving.size(), 4); ++x)
        guess(frame, cilium, std::span(moving).subspan(x, 2));
    }
  }
  return guesses;
}

/// Whether a beat comes of it, wherever the wall may be.
bool reads_with(const BeatKeys& keys, std::string_view text) {
  Problems unsaid;
  try {
    Recording recording = read_table(text, {"", keys, unsaid});
    recording.turns_upright = true;
    BeatSettings beat;
    beat.type = BeatType::table;
    measure_beat(recording, 32, beat);
    return true;
  } catch (const BeatReading::Reported&) {
  } catch (const Error&) {
  }
  return false;
}

}  // namespace

void advise_on_layout(std::string_view text, const BeatReading& reading) {
  constexpr std::size_t widest_points = 16, least_angles = 4;
  const GridTop top(text);
  const GridTop::Row* first = top.first_data();
  const std::size_t width = first == nullptr ? 0 : first->cells.size(),
                    line = first == nullptr ? 1 : first->line;
  if (width >= 3 && width <= widest_points) {
    for (const std::vector<std::string>& columns : guess_columns(habits_of(top, *first))) {
      BeatKeys keys = reading.keys;
      keys.columns = columns;
      if (const auto cilium = std::ranges::find(columns, "cilium");
          cilium != columns.end() && keys.cilium.empty())
        keys.cilium = first->cells[cilium - columns.begin()];
      if (!reads_with(keys, text)) continue;
      reading.refuse(
          fmt::format(
              "this looks like a row for each traced point, but no header names its coordinates and "
              "its frames. Name the columns in order, perhaps as {}, where z leads away from the wall",
              key_with_list("columns", columns)),
          line);
    }
  }
  if (first != nullptr && first != top.rows.data() &&
      std::ranges::count(first[-1].cells, "x", bare_name) == 1) {
    reading.refuse(
        "no column tells the frames apart. Add one named frame; in Fiji, measure with the stack position",
        first[-1].line);
  }
  BeatKeys keys = reading.keys;
  keys.layout = Layout::angles;
  keys.order = TraceOrder::base_first;
  for (const auto& axes : {std::vector<std::string>{"frame", "point"}, {"point", "frame"}}) {
    keys.axes = axes;
    if (width < least_angles || !reads_with(keys, text)) continue;
    reading.refuse(
        fmt::format(
            "this is a matrix of {} columns. If it holds tangent angles, set beat.layout = \"angles\". "
            "If it holds one coordinate, name the files of x and z in beat.files",
            width),
        line);
  }
  reading.refuse(
      "there is no header that names the columns x, z and frame, or x0, y0, x1, y1 and so on, and the "
      "numbers are no matrix of tangent angles. Add such a header. For a matrix of each coordinate, name "
      "the files in beat.files",
      line);
}

}  // namespace metachron::deck
