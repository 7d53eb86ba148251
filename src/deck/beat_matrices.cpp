// A beat with a row for each frame: of tangent angles, or of one coordinate in each file.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "deck/beat_files.hpp"
#include "deck/cell_grid.hpp"
#include "deck/csv_rows.hpp"
#include "deck/number_parser.hpp"
#include "deck/words.hpp"

namespace metachron::deck {
namespace {

/// Gaps are NaN, and all rows are equally long.
struct FrameMatrix {
  std::vector<std::vector<double>> rows;
  std::vector<double> frames;
  std::vector<double> places;  ///< of the columns along the cilium
  std::string titles;          ///< all above the numbers, in lower case
  std::vector<std::string> notes;
};

bool ascends(std::span<const double> values) {
  return values.size() > 2 &&
         std::ranges::adjacent_find(values, [](double a, double b) { return !(a < b); }) == values.end();
}

bool ascends_evenly(std::span<const double> values) {
  if (!ascends(values)) return false;
  const double step = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
  return std::ranges::adjacent_find(values, [&](double a, double b) {
           return std::abs(b - a - step) > 0.02 * step;
         }) == values.end();
}

/// A first row and a first column that count are labels, since no beat's values do. Returns whether a word or
/// nothing stands in the corner between them.
bool take_labels(FrameMatrix& matrix) {
  auto& rows = matrix.rows;
  const auto column_of = [&](std::size_t first) {
    std::vector<double> column;
    for (std::size_t r = first; r < rows.size(); ++r) column.push_back(rows[r][0]);
    return column;
  };
  const std::vector<double> top = rows[0];
  const bool has_corner = std::isnan(top[0]) && ascends(std::span(top).subspan(1)) && ascends(column_of(1));
  // A straight shape's coordinates also ascend evenly, but seldom in whole steps from 0 or 1 with no others
  // so.
  const bool counts =
      ascends_evenly(top) && top[0] * (top[0] - 1) == 0 && top[1] == top[0] + 1 && !ascends(rows.back());
  const bool has_places = has_corner || counts;
  const bool has_frames = has_corner || ascends_evenly(column_of(has_places ? 1 : 0));
  if (has_places) rows.erase(rows.begin());
  matrix.frames.resize(rows.size());
  std::iota(matrix.frames.begin(), matrix.frames.end(), 0.0);
  if (has_frames) {
    if (ascends(column_of(0))) matrix.frames = column_of(0);
    for (std::vector<double>& row : rows) row.erase(row.begin());
    matrix.notes.emplace_back("the first column numbers the frames");
  }
  matrix.places.assign(top.begin() + (has_frames ? 1 : 0), top.end());
  if (has_places && ascends(matrix.places)) {
    matrix.notes.emplace_back("the first row gives the places along the cilium");
  } else {
    std::iota(matrix.places.begin(), matrix.places.end(), 0.0);
  }
  return has_corner;
}

std::optional<FrameMatrix> read_matrix(const BeatText& file, Problems& problems) {
  const GridTop top(file.text);
  const GridTop::Row* first = top.first_data();
  if (first == nullptr || first->cells.size() < 2) {
    problems.add({file.source, 1},
                 "there is no matrix of numbers; give a row for each frame, from base to tip");
    return std::nullopt;
  }
  const std::string_view body = top.from(*first);
  FrameMatrix matrix;
  matrix.titles = lower_case(
      std::string_view(file.text).substr(0, file.text.size() - body.size() + first->cells[0].size()));
  const auto refuse = [&](std::size_t line, std::size_t column, std::string_view cell) {
    problems.add({file.source, line},
                 fmt::format("cell {} must be a number, or NaN or empty if it is lost, not '{}'", column,
                             excerpt(cell)));
  };
  const std::size_t before = problems.count();
  std::size_t width = 0;
  NumberParser parser;
  for (CsvRows rows(body, top.delimiter, first->line); rows.next();) {
    std::vector<double>& row = matrix.rows.emplace_back();
    for (const std::string_view cell : rows.cells()) {
      const std::optional<double> number = parser.parse(cell, rows.line());
      if (!number && !is_gap(cell) && !(matrix.rows.size() == 1 && row.empty())) {
        refuse(rows.line(), row.size() + 1, cell);
        break;
      }
      row.push_back(number.value_or(NAN));
    }
    width = std::max(width, row.size());
  }
  parser.report_ambiguity(top.delimiter == ';' ? ',' : '.', file.source, problems);
  if (problems.count() > before) return std::nullopt;
  for (std::vector<double>& row : matrix.rows) row.resize(width, NAN);
  if (take_labels(matrix) || is_number(first->cells[0]) || is_gap(first->cells[0])) return matrix;
  refuse(first->line, 1, first->cells[0]);
  return std::nullopt;
}

AngleUnit unit_of(const FrameMatrix& matrix) {
  if (matrix.titles.find("degree") != std::string::npos || matrix.titles.find("°") != std::string::npos)
    return AngleUnit::degrees;
  if (matrix.titles.find("radian") != std::string::npos) return AngleUnit::radians;
  const auto is_large = [](double angle) { return std::abs(angle) > 1.2 * two_pi; };
  const bool any =
      std::ranges::any_of(matrix.rows, [&](const auto& row) { return std::ranges::any_of(row, is_large); });
  return any ? AngleUnit::degrees : AngleUnit::radians;
}

/// The angle varies linearly between the places that have one, the short way round.
std::vector<Triple> integrate(std::span<const double> angles, std::span<const double> places,
                              double to_radians) {
  constexpr double least_pieces = 48;
  const double piece = (places.back() - places.front()) / least_pieces;
  std::vector<Triple> points(1);
  double place = places.front(), angle = NAN;
  for (std::size_t j = 0; j < angles.size(); ++j) {
    if (std::isnan(angles[j])) continue;
    if (std::isnan(angle)) angle = to_radians * angles[j];
    const double turn = std::remainder(to_radians * angles[j] - angle, two_pi), length = places[j] - place;
    const int parts = static_cast<int>(std::ceil(length / piece));
    for (int part = 0; part < parts; ++part) {
      const double heading = angle + turn * (part + 0.5) / parts;
      points.push_back({points.back()[0] + length / parts * std::sin(heading), 0,
                        points.back()[2] + length / parts * std::cos(heading)});
    }
    place = places[j];
    angle += turn;
  }
  return points;
}

}  // namespace

std::optional<Recording> parse_angles(const BeatText& file, AngleUnit unit, Problems& problems) {
  const std::optional<FrameMatrix> matrix = read_matrix(file, problems);
  if (!matrix) return std::nullopt;
  Recording recording{file.source, {}};
  recording.may_be_an_image = false;
  recording.notes = matrix->notes;
  if (unit == AngleUnit::automatic) {
    unit = unit_of(*matrix);
    recording.notes.push_back(
        fmt::format("the angles are taken as {}", unit == AngleUnit::degrees ? "degrees" : "radians"));
  }
  for (std::size_t r = 0; r < matrix->rows.size(); ++r) {
    recording.shapes.push_back({matrix->frames[r], integrate(matrix->rows[r], matrix->places,
                                                             unit == AngleUnit::degrees ? pi / 180 : 1)});
  }
  return with_enough_shapes(std::move(recording), problems);
}

std::optional<Recording> parse_matrices(const std::vector<BeatText>& files, Problems& problems) {
  std::vector<FrameMatrix> matrices;
  for (const BeatText& file : files) {
    if (std::optional<FrameMatrix> matrix = read_matrix(file, problems))
      matrices.push_back(std::move(*matrix));
  }
  if (matrices.size() < files.size()) return std::nullopt;
  const FrameMatrix &x = matrices.front(), &z = matrices.back();
  for (std::size_t i = 1; i < files.size(); ++i) {
    if (matrices[i].rows.size() == x.rows.size() && matrices[i].places.size() == x.places.size()) continue;
    problems.add({files[i].source},
                 fmt::format("it has {} rows of {} points, but {} has {} of {}; give each coordinate alike",
                             matrices[i].rows.size(), matrices[i].places.size(), files[0].source,
                             x.rows.size(), x.places.size()));
    return std::nullopt;
  }
  Recording recording{files[0].source, {}};
  recording.notes = x.notes;
  for (std::size_t r = 0; r < x.rows.size(); ++r) {
    TracedShape& shape = recording.shapes.emplace_back(TracedShape{x.frames[r], {}});
    for (std::size_t j = 0; j < x.places.size(); ++j) {
      const Triple point{x.rows[r][j], matrices.size() == 3 ? matrices[1].rows[r][j] : 0, z.rows[r][j]};
      if (std::isnan(point[0] + point[1] + point[2])) {
        shape.has_lost_base |= j == 0;
      } else if (shape.points.empty() || shape.points.back() != point) {
        shape.points.push_back(point);
      }
    }
  }
  return with_enough_shapes(std::move(recording), problems);
}

}  // namespace metachron::deck
