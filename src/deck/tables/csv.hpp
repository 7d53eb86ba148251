#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "deck/tables/csv_header.hpp"
#include "deck/text/problems.hpp"

namespace metachron::deck {

/// Receives a row's numbers, in the order of the columns asked for, and its line.
using RowHandler = std::function<void(std::span<const double>, std::size_t)>;

/// If gaps are allowed, lost values are NaN, and rows of units below the header are passed over.
enum class Gaps { refused, allowed };

/// The same as `read_csv`, below a header that is known. A cell of a column that `holds_words` gives its
/// place in `words`, or NaN if it is empty.
bool read_rows(const CsvHeader& header, std::span<const Column> columns, std::span<const double> fallbacks,
               Gaps gaps, const std::string& source, Problems& problems, const RowHandler& handle,
               std::vector<std::string>* words = nullptr);

/// Streams the sound rows of a table of numbers to `handle`; an absent column takes its value from
/// `fallbacks`. Returns whether the table has rows and no problems.
bool read_csv(std::string_view text, std::span<const Column> columns, std::span<const double> fallbacks,
              const std::string& source, Problems& problems, const RowHandler& handle);

}  // namespace metachron::deck
