// A beat with a row for each frame, and a named column for each coordinate of each point.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "deck/beats/layouts.hpp"
#include "deck/beats/names.hpp"
#include "deck/text/cell_grid.hpp"
#include "deck/text/csv.hpp"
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

PointTable read_wide_rows(const GridTop& top, const GridTop::Row& row, const std::vector<WidePoint>& points,
                          const BeatReading& reading) {
  std::vector<std::string> owners = cilium_names();
  owners.emplace_back("track");
  const std::string_view body = top.from(row);
  CsvHeader header{top.delimiter,
                   row.line,
                   row.cells.size(),
                   {cell_named(row, time_names()), cell_named(row, owners)},
                   body.substr(std::min(body.find('\n'), body.size() - 1) + 1)};
  PointTable table;
  if (const auto time = header.positions[0]; time && lower_case(row.cells[*time]).starts_with("phase"))
    table.time_name = "phase";
  // An index with no name may count the frames, or list the pictures' files.
  const bool has_index = !header.positions[0] && !split_axis_name(row.cells[0]) && header.positions[1] != 0 &&
                         is_number(top.rows.back().cells[0]);
  if (has_index) header.positions[0] = 0;
  std::vector<Column> columns{{table.time_name}, {"cilium", false, {}, false, {}, true}};
  std::vector<double> fallbacks{NAN, NAN};
  for (const WidePoint& point : points) {
    for (const auto& cell : point.cells) {
      header.positions.push_back(cell);
      columns.push_back({cell ? row.cells[*cell] : ""});
    }
    fallbacks.insert(fallbacks.end(), {0, 0, 0, NAN});
  }

  std::vector<std::vector<double>> rows;
  std::vector<std::size_t> lines;
  const auto keep = [&](std::span<const double> cells, std::size_t line) {
    rows.emplace_back(cells.begin(), cells.end());
    lines.push_back(line);
  };
  if (!read_rows(header, columns, fallbacks, Gaps::allowed, reading.source, reading.problems, keep,
                 &table.words))
    throw BeatReading::Reported{};

  // Times that repeat, as rounded ones may, would join two shapes.
  std::map<Pair, int> uses;
  const bool has_times = std::ranges::all_of(rows, [&](const std::vector<double>& cells) {
    return !std::isnan(cells[0]) && ++uses[{cells[0], std::isnan(cells[1]) ? -1 : cells[1]}] == 1;
  });
  if (!has_times) table.time_name = "frame";
  for (std::size_t p = 0; p < points.size(); ++p) {
    const std::string& owner = points[p].cilium;
    const auto word = std::ranges::find(table.words, owner) - table.words.begin();
    if (word == std::ssize(table.words)) table.words.push_back(owner);
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const double* cells = &rows[r][2 + 4 * p];
      table.rows.push_back({has_times ? rows[r][0] : static_cast<double>(r),
                            {cells[0], cells[1], cells[2]},
                            cells[3],
                            owner.empty() ? rows[r][1] : static_cast<double>(word),
                            lines[r]});
    }
  }
  table.has_z = points[0].cells[2].has_value();
  table.is_tracked = true;
  table.notes.push_back(
      fmt::format("each row is a frame{}", has_times ? "" : ", and they are taken as evenly spaced"));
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
    return read_wide_rows(top, row, points, reading);
  }
  return std::nullopt;
}

}  // namespace metachron::deck
