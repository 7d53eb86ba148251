#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace metachron::deck {

/// Whether a line starts with "#" and is not a spreadsheet's error value, such as #N/A.
bool is_comment(std::string_view line);

/// Splits delimited text into rows of trimmed, unquoted cells, without copying it.
class CsvRows {
 public:
  /// The delimiter ' ' stands for any run of spaces and tabs. From the cell `comments_from` on, "#" ends the
  /// row; earlier cells may hold it.
  CsvRows(std::string_view text, char delimiter, std::size_t first_line = 1, std::size_t comments_from = 0)
      : rest_(text), delimiter_(delimiter), comments_from_(comments_from), next_line_(first_line) {}

  /// Moves to the next row that is neither blank nor a comment. False at the end.
  bool next();

  /// Without the empty cells at the row's end.
  const std::vector<std::string_view>& cells() const { return cells_; }
  std::size_t line() const { return line_; }
  bool quotes_balance() const { return quotes_balance_; }

 private:
  bool is_delimiter(char c) const { return c == delimiter_ || (delimiter_ == ' ' && c == '\t'); }
  void skip_padding();
  void skip_line();
  void split_row();
  std::string_view take_quoted();
  std::string_view take_plain();

  std::string_view rest_;
  char delimiter_;
  std::size_t comments_from_;
  std::size_t next_line_;
  std::size_t line_ = 0;
  bool quotes_balance_ = true;
  std::vector<std::string_view> cells_;
};

}  // namespace metachron::deck
