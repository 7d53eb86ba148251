#include "deck/tables/csv_rows.hpp"

#include <algorithm>
#include <array>

#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

/// As many as a spreadsheet has. Later cells are not kept, which bounds the memory that a row takes.
constexpr std::size_t max_cells = 16384;

}  // namespace

bool is_comment(std::string_view line) {
  constexpr std::array errors{"#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
  return line.starts_with('#') &&
         std::ranges::none_of(errors, [&](const char* error) { return line.starts_with(error); });
}

bool CsvRows::next() {
  while (!rest_.empty()) {
    line_ = next_line_;
    quotes_balance_ = true;
    cells_.clear();
    skip_padding();
    // A spreadsheet puts quotes around a comment that contains its delimiter.
    if (!is_comment(rest_) && !rest_.starts_with("\"# ")) split_row();
    skip_line();
    while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
    if (!cells_.empty() || !quotes_balance_) return true;
  }
  return false;
}

void CsvRows::skip_padding() {
  while (rest_.starts_with(' ') || (delimiter_ != '\t' && rest_.starts_with('\t'))) rest_.remove_prefix(1);
}

void CsvRows::skip_line() {
  const std::size_t end = rest_.find('\n');
  rest_.remove_prefix(end == std::string_view::npos ? rest_.size() : end + 1);
  ++next_line_;
}

void CsvRows::split_row() {
  while (cells_.size() < max_cells) {
    skip_padding();
    cells_.push_back(trim(rest_.starts_with('"') ? take_quoted() : take_plain()));
    if (rest_.empty() || !is_delimiter(rest_.front())) return;
    rest_.remove_prefix(1);
  }
}

std::string_view CsvRows::take_quoted() {
  std::size_t close = rest_.find('"', 1);
  while (close != std::string_view::npos && rest_.substr(close).starts_with("\"\"")) {
    close = rest_.find('"', close + 2);
  }
  if (close == std::string_view::npos) {
    quotes_balance_ = false;
    return take_plain();
  }
  const std::string_view cell = rest_.substr(1, close - 1);
  next_line_ += std::ranges::count(cell, '\n');
  rest_.remove_prefix(close + 1);
  if (!trim(take_plain()).empty()) quotes_balance_ = false;
  return cell;
}

std::string_view CsvRows::take_plain() {
  std::size_t size = 0;
  for (; size < rest_.size(); ++size) {
    const char c = rest_[size];
    if (c == '\n' || is_delimiter(c)) break;
    if (c == '#' && cells_.size() >= comments_from_ && is_comment(rest_.substr(size))) break;
  }
  const std::string_view cell = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return cell;
}

}  // namespace metachron::deck
