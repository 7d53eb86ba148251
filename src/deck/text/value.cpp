#include "deck/text/value.hpp"

#include <fmt/format.h>

#include "deck/text/words.hpp"

namespace metachron::deck {

std::string describe(const Value& value) {
  switch (value.kind) {
    case Value::Kind::number:
      return fmt::format("{}", value.number);
    case Value::Kind::boolean:
      return value.number != 0 ? "true" : "false";
    case Value::Kind::string:
      return fmt::format("the string \"{}\"", excerpt(value.text));
    case Value::Kind::array: {
      std::string items;
      for (const Value& item : value.items) items += (items.empty() ? "" : ", ") + describe(item);
      return fmt::format("[{}]", excerpt(items));
    }
    case Value::Kind::other:
      break;
  }
  return value.text;
}

std::string to_toml(double real) {
  const std::string digits = fmt::format("{}", real);
  return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
}

std::string to_toml(std::span<const double> reals) {
  std::string items;
  for (const double real : reals) items += (items.empty() ? "" : ", ") + to_toml(real);
  return "[" + items + "]";
}

std::string to_toml(std::string_view string) {
  std::string quoted = "\"";
  for (const char c : string) {
    const auto code = static_cast<unsigned char>(c);
    if (code < ' ' || code == 0x7f) {
      quoted += fmt::format("\\u{:04x}", code);
    } else {
      if (c == '"' || c == '\\') quoted += '\\';
      quoted += c;
    }
  }
  return quoted + '"';
}

}  // namespace metachron::deck
