#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace metachron::deck {

struct SyntaxError {
  std::size_t line = 0;
  std::string message;
};

/// Finds what toml++ must not be given. It recurses without a bound on dotted keys, and it assumes, rather
/// than checks, that some stray characters are absent.
std::optional<SyntaxError> screen_toml(std::string_view text);

}  // namespace metachron::deck
