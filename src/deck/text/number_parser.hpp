#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "deck/text/problems.hpp"

namespace metachron::deck {

/// Reads the numbers of one table, which may have decimal points or decimal commas but not both.
class NumberParser {
 public:
  /// The finite number that the cell holds, if it does.
  std::optional<double> parse(std::string_view cell, std::size_t line);

  /// After the last cell: reports if a point or a comma may have separated thousands.
  /// `usual_mark` is the decimal mark that goes with the table's delimiter.
  void report_ambiguity(char usual_mark, const std::string& source, Problems& problems) const;

 private:
  /// What the cells have shown of a mark.
  struct Use {
    std::size_t line = 0;  ///< of its first use, or 0
    std::string cell;
    bool decimal = false;  ///< some cell cannot be read as thousands

    void note(std::string_view number, std::size_t mark, std::size_t at_line);
  };

  Use point_, comma_;
};

}  // namespace metachron::deck
