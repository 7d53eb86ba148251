#include "deck/tables/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <vector>

#include "deck/tables/cell_grid.hpp"
#include "deck/tables/csv_rows.hpp"
#include "deck/text/number_parser.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

/// Why the row's cells cannot be matched with the header's, if they cannot.
std::string misalignment(const CsvRows& rows, const CsvHeader& header, std::size_t last_used) {
  if (!rows.quotes_balance()) return "a quote is unmatched or misplaced; put quotes around whole cells";
  const std::size_t width = rows.cells().size();
  // Between spaces, an empty cell leaves no trace, so every cell must be there.
  const std::size_t least = header.delimiter == ' ' ? header.width : last_used + 1;
  if (width >= least && width <= header.width) return {};
  return fmt::format("the row has {} cell{} and the header on line {} has {}; {}", width,
                     width == 1 ? "" : "s", header.line, header.width,
                     width < least             ? "fill in the row, or start it with # if it is a comment"
                     : header.delimiter == ',' ? "name every column, and write decimals with a point"
                                               : "name every column");
}

}  // namespace

bool read_csv(std::string_view text, std::span<const Column> columns, std::span<const double> fallbacks,
              const std::string& source, Problems& problems, const RowHandler& handle) {
  const auto found = find_header(text, columns, source, problems);
  // A user who adds a column expects it to have an effect.
  if (const std::string unused = found ? found->unused() : ""; !unused.empty()) {
    std::vector<std::string> known;
    for (const Column& column : columns) known.emplace_back(column.name);
    problems.warn({source, found->line},
                  fmt::format("{}. Only {} have an effect.", unused, enumerate(known, "and")));
  }
  return found && read_rows(*found, columns, fallbacks, Gaps::refused, source, problems, handle);
}

bool read_rows(const CsvHeader& header, std::span<const Column> columns, std::span<const double> fallbacks,
               Gaps gaps, const std::string& source, Problems& problems, const RowHandler& handle,
               std::vector<std::string>* words) {
  std::unordered_map<std::string_view, double> places;
  const std::size_t last_used = std::ranges::max(header.positions).value_or(0);

  const std::size_t before = problems.count();
  CsvRows rows(header.body, header.delimiter, header.line + 1, last_used);
  NumberParser parser;
  std::vector<double> numbers(fallbacks.begin(), fallbacks.end());
  bool has_rows = false;
  while (rows.next()) {
    if (gaps == Gaps::allowed && !has_rows && std::ranges::none_of(rows.cells(), is_number)) continue;
    has_rows = true;
    if (const std::string fault = misalignment(rows, header, gaps == Gaps::allowed ? 0 : last_used);
        !fault.empty()) {
      problems.add({source, rows.line()}, fault);
      continue;
    }
    bool sound = true;
    for (std::size_t c = 0; c < columns.size(); ++c) {
      const auto position = header.positions[c];
      if (!position) continue;
      const std::string_view cell = *position < rows.cells().size() ? rows.cells()[*position] : "";
      if (columns[c].holds_words && words != nullptr) {
        const auto [place, is_new] = places.try_emplace(cell, words->size());
        if (is_new) words->emplace_back(cell);
        numbers[c] = is_gap(cell) ? NAN : place->second;
      } else if (const auto number = parser.parse(cell, rows.line())) {
        numbers[c] = *number;
      } else if (gaps == Gaps::allowed && is_gap(cell)) {
        numbers[c] = NAN;
      } else {
        problems.add({source, rows.line()},
                     fmt::format("{} must be a finite number without units or thousands separators, not {}",
                                 columns[c].name,
                                 cell.empty() ? "an empty cell" : fmt::format("'{}'", excerpt(cell))));
        sound = false;
      }
    }
    if (sound) handle(numbers, rows.line());
  }
  parser.report_ambiguity(header.delimiter == ';' ? ',' : '.', source, problems);
  if (!has_rows) {
    problems.add({source, header.line}, "the table has no rows; add them below the header");
  }
  return problems.count() == before;
}

}  // namespace metachron::deck
