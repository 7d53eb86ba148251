#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "deck/text/problems.hpp"

namespace metachron::deck {

/// A column that a table must or may have.
struct Column {
  std::string_view name;
  bool required = false;
  std::string_view angle_unit = {};  ///< "cycles" or "degrees", if the column holds an angle
  /// Whether an extra column with a similar name is taken for a misspelling. A column that is added to a
  /// released table must not refuse any.
  bool refuses_lookalikes = true;
  std::span<const std::string> aliases = {};  ///< other names, of which the first that is found counts
  bool holds_words = false;                   ///< whether its cells are names, and need not be numbers
};

/// How a table is laid out.
struct CsvHeader {
  char delimiter = ',';
  std::size_t line = 0;
  std::size_t width = 0;                              ///< cells in the header
  std::vector<std::optional<std::size_t>> positions;  ///< the cell of each column asked for
  std::string_view body;                              ///< the text below the header
  std::vector<std::string> names{};                   ///< of all its cells, in lower case

  /// The names of the cells that hold no column asked for, in words. Empty if there are none.
  std::string unused() const;
};

/// Finds the row that names the required columns, below any titles and comments.
/// Returns nothing after reporting a problem.
std::optional<CsvHeader> find_header(std::string_view text, std::span<const Column> columns,
                                     const std::string& source, Problems& problems);

}  // namespace metachron::deck
