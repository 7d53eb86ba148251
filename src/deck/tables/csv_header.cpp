#include "deck/tables/csv_header.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "deck/tables/cell_grid.hpp"
#include "deck/tables/csv_rows.hpp"
#include "deck/text/limits.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

constexpr std::size_t max_lines_searched = 1000;

/// A header cell: "Phase (cycles)" has the name "phase" and the unit "cycles".
struct Label {
  std::string name, unit, bare;
};

/// A line read as a header with some delimiter.
struct Candidate {
  CsvHeader header;
  std::vector<Label> labels;
  std::size_t matches = 0;  ///< required columns that it names
  bool commented = false;
};

std::vector<Label> labels_in(std::string_view line, char delimiter) {
  std::vector<Label> labels;
  CsvRows rows(line, delimiter, 1, line.find(" # ") == std::string_view::npos ? line.size() : 0);
  if (!rows.next()) return labels;
  for (const std::string_view cell : rows.cells()) {
    const std::size_t open = std::min(cell.find_first_of("([{"), cell.size());
    std::string_view unit = cell.substr(std::min(open + 1, cell.size()));
    unit = trim(unit.substr(0, unit.find_first_of(")]}")));
    if (delimiter == ' ' && open == 0 && !labels.empty()) {
      labels.back().unit = lower_case(unit);
    } else {
      const std::string_view name = trim(cell.substr(0, open));
      labels.push_back({lower_case(name), lower_case(unit), bare_name(name)});
    }
  }
  return labels;
}

/// The exact name comes first, since a table may also have a column that is spelt nearly so.
std::optional<std::size_t> position_of(const Column& column, const std::vector<Label>& labels) {
  auto label = std::ranges::find(labels, column.name, &Label::name);
  if (label == labels.end()) label = std::ranges::find(labels, bare_name(column.name), &Label::bare);
  for (const std::string& alias : column.aliases) {
    if (label == labels.end()) label = std::ranges::find(labels, alias, &Label::bare);
  }
  return label == labels.end() ? std::nullopt : std::optional<std::size_t>(label - labels.begin());
}

Candidate as_header(std::string_view line, std::string_view delimiters, std::span<const Column> columns) {
  Candidate best;
  const bool commented = is_comment(line.substr(std::min(line.find_first_not_of(' '), line.size())));
  if (commented) line.remove_prefix(std::min(line.find_first_not_of("# "), line.size()));
  for (const char delimiter : delimiters) {
    Candidate candidate{{delimiter, 0, 0, {}, {}}, labels_in(line, delimiter), 0, commented};
    candidate.header.width = candidate.labels.size();
    for (const Column& column : columns) {
      if (candidate.header.positions.emplace_back(position_of(column, candidate.labels)) && column.required)
        ++candidate.matches;
    }
    if (candidate.matches > best.matches) best = std::move(candidate);
  }
  return best;
}

/// How many cells the first row has, if one of them is a number; otherwise 0.
std::size_t data_width(std::string_view text, char delimiter) {
  CsvRows rows(text, delimiter);
  return rows.next() && std::ranges::any_of(rows.cells(), is_number) ? rows.cells().size() : 0;
}

/// The line that names the most required columns. Titles and comments may name them too, so among equals it
/// is the last before the data, and a comment only if there is no other and it is as wide as the data.
Candidate best_candidate(std::string_view text, std::span<const Column> columns, std::size_t required) {
  Candidate best;
  std::string delimiters = ",;\t| ";
  for (std::size_t number = 1; number <= max_lines_searched && !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view unquoted = line.substr(line.starts_with('"') ? 1 : 0);
    if (unquoted.size() > 4 && lower_case(unquoted.substr(0, 4)) == "sep=") {
      delimiters.assign(1, unquoted[4]);
      continue;
    }
    Candidate candidate = as_header(line, delimiters, columns);
    const bool complete = candidate.matches == required, have_header = best.matches == required;
    if (!complete && have_header && data_width(line, best.header.delimiter) > 0) break;
    if (candidate.commented) {
      if (!complete || (have_header && !best.commented)) continue;
      if (data_width(text.substr(0, mebibyte), candidate.header.delimiter) != candidate.header.width)
        continue;
    }
    if (candidate.matches > 0 && candidate.matches >= best.matches) {
      best = std::move(candidate);
      best.header.line = number;
      best.header.body = text;
    }
  }
  return best;
}

/// The unit of angle that a header's brackets spell, or nothing.
std::string_view angle_unit_in(std::string_view unit) {
  if (unit.starts_with("deg") || unit == "°") return "degrees";
  if (unit.starts_with("rad")) return "radians";
  if (unit.starts_with("cycle") || unit.starts_with("turn")) return "cycles";
  return {};
}

/// What is wrong with the way that the header gives a column, if anything.
std::string fault_in(const Candidate& found, const Column& column, std::optional<std::size_t> position) {
  const std::vector<Label>& labels = found.labels;
  if (position) {
    const Label& label = labels[*position];
    if (std::ranges::count(labels, label.name, &Label::name) > 1) {
      return fmt::format("column {} appears more than once; keep one", label.name);
    }
    const std::string_view unit = angle_unit_in(label.unit);
    if (column.angle_unit.empty() || unit.empty() || unit == column.angle_unit) return {};
    return fmt::format("column {} is in {}; convert it to {}", column.name, unit, column.angle_unit);
  }
  if (!column.refuses_lookalikes) return {};
  for (std::size_t cell = 0; cell < labels.size(); ++cell) {
    if (std::ranges::count(found.header.positions, std::optional(cell)) > 0) continue;
    const Label& other = labels[cell];
    if (misspelling_distance(other.name, column.name) || other.name == fmt::format("{0}{0}", column.name)) {
      return fmt::format("unknown column '{}'; did you mean {}?{}", excerpt(other.name), column.name,
                         column.required ? "" : " If not, give it a less similar name");
    }
  }
  return column.required ? fmt::format("column {} is missing; add it", column.name) : "";
}

}  // namespace

std::string CsvHeader::unused() const {
  constexpr std::size_t most_named = 30;
  std::vector<std::string> unknown;
  for (std::size_t cell = 0; cell < names.size(); ++cell) {
    if (!names[cell].empty() && std::ranges::count(positions, std::optional(cell)) == 0)
      unknown.push_back(fmt::format("'{}'", excerpt(names[cell])));
  }
  const std::size_t count = unknown.size();
  if (count == 0) return {};
  if (count > most_named) {
    unknown.resize(most_named);
    unknown.push_back(fmt::format("{} more", count - most_named));
  }
  return fmt::format("the column{} {} {} ignored", count > 1 ? "s" : "", enumerate(unknown, "and"),
                     count > 1 ? "are" : "is");
}

std::optional<CsvHeader> find_header(std::string_view text, std::span<const Column> columns,
                                     const std::string& source, Problems& problems) {
  std::vector<std::string> required;
  for (const Column& column : columns) {
    if (column.required) required.emplace_back(column.name);
  }
  Candidate best = best_candidate(text, columns, required.size());
  if (best.matches == 0) {
    problems.add({source, 1}, fmt::format("there is no header; start with a row that names the columns {}",
                                          enumerate(required, "and")));
    return std::nullopt;
  }
  const std::size_t before = problems.count();
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const std::string fault = fault_in(best, columns[c], best.header.positions[c]);
    if (!fault.empty()) problems.add({source, best.header.line}, fault);
  }
  if (problems.count() > before) return std::nullopt;
  for (const Label& label : best.labels) best.header.names.push_back(label.name);
  return best.header;
}

}  // namespace metachron::deck
