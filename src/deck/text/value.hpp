#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace metachron::deck {

/// A TOML value, as far as decks tell them apart.
struct Value {
  enum class Kind { number, boolean, string, array, other };

  Kind kind = Kind::other;
  double number = 0;  ///< for a boolean, 0 or 1
  std::string text;   ///< a string's contents, or words that describe an `other`
  std::vector<Value> items;
};

/// The value as a message shows it.
std::string describe(const Value& value);

/// TOML that reads back to exactly the argument.
std::string to_toml(double real);
std::string to_toml(std::span<const double> reals);
std::string to_toml(std::string_view string);

}  // namespace metachron::deck
