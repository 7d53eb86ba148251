// A beat with a row for each traced point.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "deck/beat_files.hpp"
#include "deck/cell_grid.hpp"
#include "deck/csv.hpp"
#include "deck/words.hpp"
#include "support/triples.hpp"

namespace metachron::deck {
namespace {

using namespace triples;

using PointColumns = std::array<Column, 4>;

PointColumns point_columns(std::string_view time) {
  return {{{time, true, time == "phase" ? "cycles" : ""}, {"x", true}, {"y"}, {"z", true}}};
}

constexpr std::array<std::string_view, 3> time_names{"phase", "frame", "time"};

/// Phases this close, in cycles, are the same but for rounding.
constexpr double phase_rounding = 1e-9;

/// How far the tip of a closing copy may lie from that of the first shape, over the shape's length.
constexpr double closing_gap = 0.02;

struct Shape {
  std::size_t line = 0;  ///< of its first row
  std::vector<Triple> points;
  std::size_t restart = 0;  ///< the first line on which it returns to its base, or 0
  bool has_lost_base = false;
};

double arclength(const std::vector<Triple>& points) {
  double length = 0;
  for (std::size_t i = 1; i < points.size(); ++i) length += length_of(points[i] - points[i - 1]);
  return length;
}

/// Whether the shapes are at most one cycle, once a closing copy of the first is dropped.
bool keep_one_cycle(std::vector<TracedShape>& shapes) {
  const std::vector<Triple>&first = shapes.front().points, &last = shapes.back().points;
  const double span = shapes.back().time - shapes.front().time;
  if (std::abs(span - 1) > phase_rounding) return span < 1;
  if (length_of(first.back() - first.front() - (last.back() - last.front())) > closing_gap * arclength(first))
    return false;
  shapes.pop_back();
  return true;
}

void check_shape(const std::string& name, const Shape& shape, bool is_strict, const std::string& source,
                 Problems& problems) {
  if (is_strict && shape.points.size() < 2) {
    problems.add(
        {source, shape.line},
        fmt::format("{} has only one distinct point; give at least 2, from base to tip, all with exactly "
                    "the same phase",
                    name));
  } else if (is_strict && shape.restart > 0) {
    problems.add(
        {source, shape.restart},
        fmt::format("{} returns to its base, given on line {}; give each phase one shape", name, shape.line));
  } else if (!std::isfinite(arclength(shape.points))) {
    problems.add({source, shape.line}, fmt::format("the length at {} overflows; use a larger unit", name));
  }
}

/// The columns that would read it: the one that repeats most is the frame, and one that counts is skipped.
std::string guess_columns(const GridTop& top, const GridTop::Row& first) {
  const std::span rows(&first, top.rows.data() + top.rows.size());
  std::vector<std::string> words(first.cells.size(), "skip");
  std::vector<std::size_t> repeats(words.size()), numbers(words.size()), counts(words.size());
  for (std::size_t r = 1; r < rows.size(); ++r) {
    for (std::size_t c = 0; c < std::min({words.size(), rows[r].cells.size(), rows[r - 1].cells.size()});
         ++c) {
      const std::string cell(rows[r].cells[c]), above(rows[r - 1].cells[c]);
      numbers[c] += is_number(cell) ? 1 : 0;
      repeats[c] += is_number(cell) && cell == above ? 1 : 0;
      counts[c] +=
          cell == std::to_string(std::strtol(above.c_str(), nullptr, 10) % 1'000'000'000 + 1) ? 1 : 0;
    }
  }
  words[std::ranges::max_element(repeats) - repeats.begin()] = "frame";
  std::vector<std::string> left{"z", "x"};
  for (std::size_t c = 0; c < words.size() && !left.empty(); ++c) {
    if (words[c] != "skip" || 2 * numbers[c] < rows.size() || 4 * counts[c] > 3 * rows.size()) continue;
    words[c] = left.back();
    left.pop_back();
  }
  std::string list;
  for (const std::string& word : words) list += fmt::format("{}\"{}\"", list.empty() ? "" : ", ", word);
  return list;
}

/// For a file whose header does not name the columns. Returns false if it has nothing to say.
bool describe_layout(const BeatText& file, Problems& problems) {
  constexpr std::size_t widest_points = 6;
  const GridTop top(file.text);
  const GridTop::Row* first = top.first_data();
  if (first == nullptr || first->cells.size() < 3) return false;
  const std::size_t width = first->cells.size();
  if (width > widest_points) {
    problems.add(
        {file.source, first->line},
        fmt::format("this looks like a matrix of {} columns, with a row for each frame. If it holds tangent "
                    "angles, set beat.layout = \"angles\". If it holds one coordinate, name the files of x "
                    "and z in beat.files. For a row to each point, name the columns in beat.columns",
                    width));
  } else {
    problems.add(
        {file.source, first->line},
        fmt::format("this looks like a row for each traced point, but no header names the columns x, z and "
                    "phase or frame. Name them in order, perhaps as beat.columns = [{}], where z leads away "
                    "from the wall",
                    guess_columns(top, *first)));
  }
  return true;
}

struct PointHeader {
  CsvHeader header;
  PointColumns columns;
};

std::optional<PointHeader> header_in(const BeatText& file, Problems& problems) {
  for (const std::string_view time : time_names) {
    const PointColumns columns = point_columns(time);
    if (Problems unsaid; find_header(file.text, columns, file.source, unsaid))
      return PointHeader{find_header(file.text, columns, file.source, problems).value(), columns};
  }
  // A header that is nearly right gets its own correction.
  const std::array plain{Column{"phase", true}};
  if (Problems unsaid; find_header(file.text, plain, file.source, unsaid) || !describe_layout(file, problems))
    find_header(file.text, point_columns("phase"), file.source, problems);
  return std::nullopt;
}

std::optional<PointHeader> header_from(const std::vector<std::string>& names, const BeatText& file,
                                       Problems& problems) {
  const GridTop top(file.text);
  const GridTop::Row* first = top.first_data();
  if (first == nullptr) {
    problems.add({file.source, 1},
                 "there is no row of numbers; name a file with a row for each traced point");
    return std::nullopt;
  }
  std::size_t width = 0;
  for (const auto* row = first; row != top.rows.data() + top.rows.size(); ++row)
    width = std::max(width, row->cells.size());
  if (width != names.size()) {
    problems.add(
        {file.source, first->line},
        fmt::format("the rows have {} cells, but beat.columns names {}; name each, with \"skip\" for those "
                    "that do not matter",
                    width, names.size()));
    return std::nullopt;
  }
  PointHeader found{{top.delimiter, first->line - 1, width, {}, top.from(*first)},
                    point_columns(*std::ranges::find_first_of(time_names, names))};
  for (const Column& column : found.columns) {
    const auto name = std::ranges::find(names, column.name);
    found.header.positions.push_back(name == names.end() ? std::nullopt
                                                         : std::optional<std::size_t>(name - names.begin()));
  }
  Problems unsaid;
  if (const auto own = find_header(file.text, found.columns, file.source, unsaid);
      own && own->positions != found.header.positions) {
    problems.warn({file.source, own->line},
                  "the header names the columns otherwise than beat.columns, which is followed. Remove that "
                  "key to follow the header.");
  }
  return found;
}

}  // namespace

std::optional<Recording> with_enough_shapes(Recording recording, Problems& problems) {
  if (const auto lost =
          std::erase_if(recording.shapes, [](const TracedShape& shape) { return shape.points.size() < 2; }))
    recording.notes.push_back(fmt::format("frames with fewer than two points are left out: {}", lost));
  if (recording.shapes.size() >= 3) return recording;
  problems.add({recording.source},
               fmt::format("a beat needs at least 3 distinct {} of two points or more, not {}; add shapes",
                           recording.has_phases ? "phases" : "frames", recording.shapes.size()));
  return std::nullopt;
}

std::optional<Recording> parse_points(const BeatText& file, const std::vector<std::string>& columns,
                                      Problems& problems) {
  const std::optional<PointHeader> found =
      columns.empty() ? header_in(file, problems) : header_from(columns, file, problems);
  if (!found) return std::nullopt;
  std::map<double, Shape> shapes;
  std::size_t lost = 0;
  const auto add_point = [&](std::span<const double> row, std::size_t line) {
    const Triple point{row[1], row[2], row[3]};
    const bool is_lost = std::ranges::any_of(row, [](double value) { return std::isnan(value); });
    lost += is_lost ? 1 : 0;
    if (std::isnan(row[0])) return;
    Shape& shape = shapes[row[0]];
    if (shape.points.empty()) {
      shape.line = line;
      shape.has_lost_base |= is_lost;
    } else if (point == shape.points.back()) {
      return;
    } else if (point == shape.points.front() && shape.restart == 0) {
      shape.restart = line;
    }
    if (!is_lost) shape.points.push_back(point);
  };
  const std::size_t before = problems.count();
  if (!read_rows(found->header, found->columns, std::array<double, 4>{}, Gaps::allowed, file.source, problems,
                 add_point))
    return std::nullopt;

  const std::string_view time = found->columns[0].name;
  Recording recording{file.source, {}, time == "phase"};
  recording.may_be_an_image = !recording.has_phases || !columns.empty();
  if (lost > 0) recording.notes.push_back(fmt::format("lost points: {}", lost));
  for (auto& [when, shape] : shapes) {
    check_shape(fmt::format("{} {}", time, when), shape, recording.has_phases && lost == 0, file.source,
                problems);
    recording.shapes.push_back({when, std::move(shape.points), shape.has_lost_base});
  }
  if (problems.count() > before) return std::nullopt;
  recording.is_clean = !recording.may_be_an_image && lost == 0 && keep_one_cycle(recording.shapes);
  return with_enough_shapes(std::move(recording), problems);
}

}  // namespace metachron::deck
