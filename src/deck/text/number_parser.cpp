#include "deck/text/number_parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>

#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

std::optional<double> parse_plain(std::string_view text) {
  double x = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, x);
  if (error != std::errc{} || end != last || !std::isfinite(x)) return std::nullopt;
  return x;
}

/// Rewrites a typographic minus, a plus sign, a decimal comma and Fortran's exponent.
std::string plain_spelling(std::string_view cell) {
  constexpr std::string_view minus = "\u2212";
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
  std::string text(cell);
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == ',') text[i] = '.';
    if (text[i] == 'd' || text[i] == 'D') text[i] = 'e';
    if (std::string_view(text).substr(i).starts_with(minus)) text.replace(i, minus.size(), 1, '-');
  }
  return text;
}

bool all_digits(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

}  // namespace

void NumberParser::Use::note(std::string_view number, std::size_t mark, std::size_t at_line) {
  if (decimal || mark == std::string_view::npos) return;
  if (line == 0) {
    line = at_line;
    cell = excerpt(number);
  }
  const std::size_t first_digit = std::min(number.find_first_of("0123456789"), mark);
  const std::string_view before = number.substr(first_digit, mark - first_digit);
  const std::string_view after = number.substr(mark + 1);
  decimal =
      before.empty() || before.size() > 3 || before[0] == '0' || after.size() != 3 || !all_digits(after);
}

std::optional<double> NumberParser::parse(std::string_view cell, std::size_t line) {
  auto x = parse_plain(cell);
  if (!x) {
    x = parse_plain(plain_spelling(cell));
    if (!x) return std::nullopt;
    comma_.note(cell, cell.find(','), line);
  }
  if (!point_.decimal) point_.note(cell, cell.find('.'), line);
  return x;
}

void NumberParser::report_ambiguity(char usual_mark, const std::string& source, Problems& problems) const {
  if (point_.line > 0 && comma_.line > 0) {
    const auto& [first, second] =
        point_.line <= comma_.line ? std::tie(point_, comma_) : std::tie(comma_, point_);
    problems.add({source, second.line},
                 fmt::format("'{}' and '{}' on line {} mix commas and points; use one decimal mark, and no "
                             "thousands separator",
                             second.cell, first.cell, first.line));
    return;
  }
  const Use& unusual = usual_mark == '.' ? comma_ : point_;
  if (unusual.line > 0 && !unusual.decimal) {
    problems.add({source, unusual.line},
                 fmt::format("'{0}' is ambiguous; write {0}0 for a decimal fraction, or leave out the "
                             "thousands separators",
                             unusual.cell));
  }
}

}  // namespace metachron::deck
