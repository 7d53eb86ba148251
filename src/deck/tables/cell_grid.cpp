#include "deck/tables/cell_grid.hpp"

#include <algorithm>
#include <array>

#include "deck/tables/csv_rows.hpp"
#include "deck/text/number_parser.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {

bool is_gap(std::string_view cell) {
  constexpr std::array<std::string_view, 9> names{"",     "nan",  "-nan", "na", "n/a",
                                                  "#n/a", "none", "null", "-"};
  return cell.size() <= 4 && std::ranges::count(names, lower_case(cell)) > 0;
}

bool is_number(std::string_view cell) {
  return NumberParser().parse(cell, 1).has_value();
}

std::size_t GridTop::Row::numbers() const {
  return std::ranges::count_if(cells, is_number);
}

GridTop::GridTop(std::string_view text) : text_(text) {
  constexpr std::size_t most_rows = 300;
  std::size_t most = 0;
  // Among equals the first, since spaces would lose the empty cells between tabs.
  for (const char candidate : std::string_view(";\t|, ")) {
    std::vector<Row> found;
    std::size_t numbers = 0;
    for (CsvRows reader(text, candidate); found.size() < most_rows && reader.next();) {
      found.push_back({reader.line(), reader.cells()});
      numbers += found.back().numbers();
    }
    // A decimal comma must not pass for a delimiter by a narrow lead.
    if (numbers <= most + (candidate == ',' ? most : most / 4)) continue;
    most = numbers;
    delimiter = candidate;
    rows = std::move(found);
  }
}

const GridTop::Row* GridTop::first_data() const {
  std::vector<std::size_t> counts(rows.size());
  std::ranges::transform(rows, counts.begin(), &Row::numbers);
  std::ranges::sort(counts);
  const auto is_data = [&](const Row& row) {
    const auto gaps = static_cast<std::size_t>(std::ranges::count_if(row.cells, is_gap));
    return row.numbers() > 0 && 2 * (row.numbers() + gaps) > counts[counts.size() / 2];
  };
  const auto first = std::ranges::find_if(rows, is_data);
  return first == rows.end() ? nullptr : &*first;
}

std::string_view GridTop::from(const Row& row) const {
  std::string_view rest = text_;
  for (std::size_t line = 1; line < row.line; ++line) rest.remove_prefix(rest.find('\n') + 1);
  return rest;
}

}  // namespace metachron::deck
