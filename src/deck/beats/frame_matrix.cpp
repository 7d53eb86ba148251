#include "deck/beats/frame_matrix.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "deck/tables/cell_grid.hpp"
#include "deck/tables/csv_rows.hpp"
#include "deck/text/number_parser.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

constexpr auto unclear_axes = "the numbers do not show which axis is time";
constexpr auto cure_for_axes =
    R"(Set beat.axes = ["frame", "point"] if the frames come first, as rows, or else )"
    R"(beat.axes = ["point", "frame"])";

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

/// Whether the first row lies far from where the next ones lead back to.
bool stands_apart(const MatrixRows& rows) {
  constexpr double far = 4;
  const auto change = [&](std::size_t r) {
    double sum = 0;
    for (std::size_t c = 1; c < rows[r].size(); ++c)
      sum += std::fmax(std::abs(rows[r + 2][c] - 2 * rows[r + 1][c] + rows[r][c]), 0);
    return sum;
  };
  return rows.size() > 4 && change(0) > far * std::max(change(1), change(2)) && !ascends_evenly(rows[1]);
}

std::vector<double> counting(std::size_t count) {
  std::vector<double> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0.0);
  return numbers;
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
  const bool has_places = has_corner || counts || (ascends_evenly(top) && stands_apart(rows));
  const bool has_frames = has_corner || ascends_evenly(column_of(has_places ? 1 : 0));
  if (has_places) rows.erase(rows.begin());
  matrix.frames = counting(rows.size());
  if (has_frames) {
    if (ascends(column_of(0))) matrix.frames = column_of(0);
    for (std::vector<double>& row : rows) row.erase(row.begin());
    matrix.notes.emplace_back("labels number the frames");
  }
  matrix.places.assign(top.begin() + (has_frames ? 1 : 0), top.end());
  if (has_places && ascends(matrix.places)) {
    matrix.notes.emplace_back("labels give the places along the cilium");
  } else {
    matrix.places = counting(matrix.places.size());
  }
  return has_corner;
}

std::string bad_cell(std::size_t column, std::string_view cell) {
  return fmt::format("cell {} must be a number, or NaN or empty if it is lost, not '{}'", column,
                     excerpt(cell));
}

}  // namespace

MatrixRows transposed(const MatrixRows& rows) {
  MatrixRows columns(rows.empty() ? 0 : rows[0].size(), std::vector<double>(rows.size()));
  for (std::size_t r = 0; r < rows.size(); ++r) {
    for (std::size_t c = 0; c < columns.size(); ++c) columns[c][r] = rows[r][c];
  }
  return columns;
}

MatrixRows FrameMatrix::core() const {
  if (!may_have_labels || rows.size() < 4 || rows[0].size() < 4) return rows;
  MatrixRows inner;
  for (const std::vector<double>& row : std::span(rows).subspan(1))
    inner.emplace_back(row.begin() + 1, row.end());
  return inner;
}

void FrameMatrix::arrange(bool is_transposed, const BeatReading& reading) {
  if (is_transposed) {
    rows = transposed(rows);
    notes.emplace_back("each row is taken as a point, and each column as a frame");
  }
  frames = counting(rows.size());
  places = counting(rows[0].size());
  if (!may_have_labels || take_labels(*this) || !word_in_corner) return;
  reading.problems.add(word_in_corner->first, bad_cell(1, word_in_corner->second));
  throw BeatReading::Reported{};
}

FrameMatrix read_matrix(std::string_view text, const BeatReading& reading) {
  const GridTop top(text);
  const GridTop::Row* first = top.first_data();
  if (first == nullptr || first->cells.size() < 2)
    reading.refuse("there is no matrix of numbers; give a row for each frame, from base to tip", 1);
  const std::string_view body = top.from(*first), corner = first->cells[0];
  FrameMatrix matrix{{}, true, lower_case(text.substr(0, text.size() - body.size() + corner.size()))};
  if (!is_number(corner) && !is_gap(corner))
    matrix.word_in_corner = {Place{reading.source, first->line}, std::string(corner)};
  const std::size_t before = reading.problems.count();
  std::size_t width = 0;
  NumberParser parser;
  for (CsvRows rows(body, top.delimiter, first->line); rows.next();) {
    std::vector<double>& row = matrix.rows.emplace_back();
    for (const std::string_view cell : rows.cells()) {
      const std::optional<double> number = parser.parse(cell, rows.line());
      if (!number && !is_gap(cell) && !(matrix.rows.size() == 1 && row.empty())) {
        reading.problems.add({reading.source, rows.line()}, bad_cell(row.size() + 1, cell));
        break;
      }
      row.push_back(number.value_or(NAN));
    }
    width = std::max(width, row.size());
  }
  parser.report_ambiguity(top.delimiter == ';' ? ',' : '.', reading.source, reading.problems);
  if (reading.problems.count() > before) throw BeatReading::Reported{};
  if (matrix.rows.size() < 2)
    reading.refuse("there is only one row of numbers; give one for each frame", first->line);
  for (std::vector<double>& row : matrix.rows) row.resize(width, NAN);
  return matrix;
}

FrameMatrix matrix_of(const DataItem& item, const BeatReading& reading) {
  if (item.kind == DataItem::Kind::table) return read_matrix(item.text, reading);
  FrameMatrix matrix{{}, false, lower_case(item.name)};
  const auto width = static_cast<std::ptrdiff_t>(item.shape[1]);
  for (auto row = item.values.begin(); row != item.values.end(); row += width) {
    std::ranges::replace_if(
        matrix.rows.emplace_back(row, row + width), [](double value) { return std::isinf(value); }, NAN);
  }
  return matrix;
}

std::optional<bool> is_said_to_be_transposed(const BeatReading& reading) {
  const std::vector<std::string>& axes = reading.keys.axes;
  if (axes.empty()) return std::nullopt;
  return std::ranges::find(axes, "point") < std::ranges::find(axes, "frame");
}

void ask_for_axes(const BeatReading& reading) {
  reading.refuse(fmt::format("{}. {}", unclear_axes, cure_for_axes));
}

void warn_of_axes(const BeatReading& reading) {
  reading.problems.warn({reading.source}, fmt::format("{}, and each row is taken as a frame. {}.",
                                                      unclear_axes, cure_for_axes));
}

}  // namespace metachron::deck
