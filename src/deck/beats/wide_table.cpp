// A beat with a row for each frame, and a named column for each coordinate of each point.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "deck/beats/frame_matrix.hpp"
#include "deck/beats/names.hpp"
#include "deck/tables/cell_grid.hpp"
#include "deck/tables/csv.hpp"
#include "deck/text/number_parser.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

struct WidePoint {
  std::string cilium, name;
  std::array<std::optional<std::size_t>, 4> cells{};  ///< of x, y, z and the likelihood
};

/// Those that have an x and another coordinate. `owners` is DeepLabCut's row of individuals, if it has one.
std::vector<WidePoint> points_in(const GridTop::Row& header, const GridTop::Row* owners) {
  std::vector<WidePoint> points;
  std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> namesakes;
  std::string cilium;
  for (std::size_t cell = 0; cell < header.cells.size(); ++cell) {
    if (owners != nullptr && cell < owners->cells.size() && !owners->cells[cell].empty())
      cilium = owners->cells[cell];
    const std::optional<AxisName> label = split_axis_name(header.cells[cell]);
    if (!label) continue;
    // Columns that are all named x and y belong to one point after another.
    std::vector<std::size_t>& alike = namesakes[{cilium, label->rest}];
    const auto open =
        std::ranges::find_if(alike, [&](std::size_t p) { return !points[p].cells[label->axis]; });
    const std::size_t place = open == alike.end() ? alike.emplace_back(points.size()) : *open;
    if (place == points.size()) points.push_back({cilium, label->rest});
    points[place].cells[label->axis] = cell;
  }
  std::erase_if(
      points, [](const WidePoint& point) { return !point.cells[0] || !(point.cells[1] || point.cells[2]); });
  return points;
}

/// Where the names differ only in a number, since x10 may stand before x2.
void sort_by_number(std::vector<WidePoint>& points) {
  const auto is_alike = [&](const WidePoint& point) {
    return without_number(point.name) == without_number(points[0].name);
  };
  if (std::ranges::all_of(points, is_alike))
    std::ranges::stable_sort(points, {}, [](const WidePoint& point) { return last_number(point.name); });
}

std::optional<std::size_t> cell_named(const GridTop::Row& header, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const auto cell = std::ranges::find(header.cells, name, [](std::string_view label) {
      return bare_name(label.substr(0, label.find_first_of("([")));
    });
    if (cell != header.cells.end()) return cell - header.cells.begin();
  }
  return std::nullopt;
}

/// A first column, or the last of DeepLabCut's that have no names. It may count the frames, or name their
/// pictures, as in img012.png.
std::optional<std::size_t> index_cell(const GridTop::Row& header) {
  if (split_axis_name(header.cells[0])) return std::nullopt;
  std::size_t cell = 0;
  while (header.cells[cell + 1].empty()) ++cell;
  return cell;
}

struct WideRow {
  double time, cilium;
  std::vector<double> cells;  ///< x, y, z and the likelihood of each point
  std::size_t line;
};

/// Whether each has a time of its own. Times that repeat, as rounded ones may, would join two shapes.
bool have_own_times(const std::vector<WideRow>& rows) {
  std::set<Pair> used;
  return std::ranges::all_of(rows, [&](const WideRow& row) {
    return !std::isnan(row.time) && used.insert({row.time, std::isnan(row.cilium) ? -1 : row.cilium}).second;
  });
}

/// A first column that does not ascend holds something else than times.
bool times_ascend(const std::vector<WideRow>& rows) {
  std::map<double, double> latest;
  return std::ranges::all_of(rows, [&](const WideRow& row) {
    double& before = latest.try_emplace(std::isnan(row.cilium) ? -1 : row.cilium, -HUGE_VAL).first->second;
    return std::exchange(before, row.time) < row.time;
  });
}

/// In a spreadsheet, each pair of columns may be one frame's trace.
bool has_frames_in_columns(const std::vector<WideRow>& rows, const BeatReading& reading) {
  if (const std::optional<bool> said = is_said_to_be_transposed(reading)) return *said;
  std::vector<MatrixRows> coordinates(3, MatrixRows(rows.size()));
  for (std::size_t r = 0; r < rows.size(); ++r) {
    for (std::size_t i = 0; i < rows[r].cells.size(); ++i) {
      if (i % 4 < 3) coordinates[i % 4][r].push_back(rows[r].cells[i]);
    }
  }
  return are_rows_points(std::move(coordinates)).value_or(false);
}

std::vector<WideRow> read_wide_rows(CsvHeader header, const GridTop::Row& names,
                                    const std::vector<WidePoint>& points, bool is_timed, PointTable& table,
                                    const BeatReading& reading) {
  std::vector<Column> columns{{table.time_name, false, {}, false, {}, !is_timed},
                              {"cilium", false, {}, false, {}, true}};
  std::vector<double> fallbacks{NAN, NAN};
  for (const WidePoint& point : points) {
    for (const auto& cell : point.cells) {
      header.positions.push_back(cell);
      columns.push_back({cell ? names.cells[*cell] : ""});
    }
    fallbacks.insert(fallbacks.end(), {0, 0, 0, NAN});
  }
  std::vector<WideRow> rows;
  const auto keep = [&](std::span<const double> cells, std::size_t line) {
    rows.push_back({cells[0], cells[1], {cells.begin() + 2, cells.end()}, line});
    if (!is_timed && !std::isnan(cells[0])) {
      const std::string& label = table.words[static_cast<std::size_t>(cells[0])];
      rows.back().time = NumberParser().parse(label, line).value_or(last_number(label));
    }
  };
  if (!read_rows(header, columns, fallbacks, Gaps::allowed, reading.source, reading.problems, keep,
                 &table.words))
    throw BeatReading::Reported{};
  return rows;
}

PointTable read_wide_points(const GridTop& top, const GridTop::Row& names,
                            const std::vector<WidePoint>& points, const BeatReading& reading) {
  std::vector<std::string> owners = cilium_names();
  owners.emplace_back("track");
  const std::optional<std::size_t> time = cell_named(names, time_names()), owner = cell_named(names, owners);
  const std::string_view body = top.from(names);
  PointTable table;
  if (time && lower_case(names.cells[*time]).starts_with("phase")) table.time_name = "phase";
  const std::vector<WideRow> rows =
      read_wide_rows({top.delimiter,
                      names.line,
                      names.cells.size(),
                      {time ? time : index_cell(names), owner},
                      body.substr(std::min(body.find('\n'), body.size() - 1) + 1)},
                     names, points, time.has_value(), table, reading);

  const bool names_frames =
      time || owner || !points[0].cilium.empty() || points[0].cells[AxisName::likelihood];
  if (names_frames && !reading.keys.axes.empty())
    reading.refuse("its header shows a row for each frame, so beat.axes does not apply; remove that key");
  const bool is_transposed = !names_frames && has_frames_in_columns(rows, reading);
  const bool has_times = !is_transposed && (time ? have_own_times(rows) : times_ascend(rows));
  if (!has_times) table.time_name = "frame";
  for (std::size_t p = 0; p < points.size(); ++p) {
    const std::string& cilium = points[p].cilium;
    const auto word = std::ranges::find(table.words, cilium) - table.words.begin();
    if (word == std::ssize(table.words)) table.words.push_back(cilium);
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const double* cells = &rows[r].cells[4 * p];
      table.rows.push_back({has_times ? rows[r].time : static_cast<double>(is_transposed ? p : r),
                            {cells[0], cells[1], cells[2]},
                            cells[3],
                            cilium.empty() ? rows[r].cilium : static_cast<double>(word),
                            rows[r].line});
    }
  }
  table.has_z = points[0].cells[2].has_value();
  table.is_tracked = true;
  table.notes.push_back(fmt::format("each row is a {}{}", is_transposed ? "point" : "frame",
                                    has_times ? "" : ", and the frames are taken as evenly spaced"));
  return table;
}

}  // namespace

std::optional<PointTable> read_wide_table(std::string_view text, const BeatReading& reading) {
  constexpr std::size_t most_titles = 30, least_points = 3;
  const GridTop top(text);
  const GridTop::Row* owners = nullptr;
  for (const GridTop::Row& row : std::span(top.rows).first(std::min(top.rows.size(), most_titles))) {
    if (!row.cells.empty() && bare_name(row.cells[0]) == "individuals") owners = &row;
    std::vector<WidePoint> points = points_in(row, owners);
    // With a plain x among others such as x_error, each row is one point.
    const auto plain = std::ranges::count(points, "", &WidePoint::name);
    if (points.size() < least_points || plain == 1 || cell_named(row, {"positionx"})) continue;
    sort_by_number(points);
    return read_wide_points(top, row, points, reading);
  }
  return std::nullopt;
}

}  // namespace metachron::deck
