#include "deck/keys/screen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "deck/text/limits.hpp"

namespace metachron::deck {
namespace {

/// The position of the last character of the string that opens at `start`.
std::size_t skip_string(std::string_view text, std::size_t start) {
  const char quote = text[start];
  const std::string triple(3, quote);
  const bool multiline = text.substr(start).starts_with(triple);
  for (std::size_t i = start + (multiline ? 3 : 1); i < text.size(); ++i) {
    if (text[i] == '\\' && quote == '"') {
      ++i;
    } else if (!multiline && (text[i] == quote || text[i] == '\n')) {
      return i;
    } else if (multiline && text.substr(i).starts_with(triple)) {
      return std::min(text.find_first_not_of(quote, i), text.size()) - 1;
    }
  }
  return text.size();
}

bool opens_with_name(std::string_view header) {
  header.remove_prefix(header.starts_with("[[") ? 2 : 1);
  const std::size_t first = header.find_first_not_of(" \t");
  if (first == std::string_view::npos) return false;
  const auto c = static_cast<unsigned char>(header[first]);
  return std::isalnum(c) != 0 || c == '_' || c == '-' || c == '"' || c == '\'';
}

}  // namespace

std::optional<SyntaxError> screen_toml(std::string_view text) {
  std::string closers;  // one for each open bracket
  int dots = 0;
  bool in_value = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto error = [&](std::string message) {
      const auto line = 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, i), '\n'));
      return SyntaxError{line, std::move(message)};
    };
    const char c = text[i];
    if (c == '#') {
      i = std::min(text.find('\n', i), text.size()) - 1;
    } else if (c == '"' || c == '\'') {
      i = skip_string(text, i);
    } else if (c == '[' || c == '{') {
      if (c == '[' && closers.empty() && !in_value && !opens_with_name(text.substr(i))) {
        return error("a section needs a name, as in [rod]");
      }
      closers += c == '[' ? ']' : '}';
    } else if (c == ']' || c == '}') {
      if (!closers.ends_with(c)) return error(fmt::format("'{}' has no opening bracket to match", c));
      closers.pop_back();
    } else if (c == '.') {
      ++dots;
    } else if (c == '=' || c == ',' || c == '\n') {
      dots = 0;
      if (closers.empty()) in_value = c != '\n';
    } else if ((c & 0x80) != 0) {
      return error(
          "only comments and strings may go beyond ASCII; retype any typographic quote, minus sign "
          "or no-break space, and leave out units");
    }
    if (closers.size() > max_nesting || dots >= max_nesting) {
      return error(fmt::format("nesting is deeper than the limit of {} levels", max_nesting));
    }
  }
  return std::nullopt;
}

}  // namespace metachron::deck
