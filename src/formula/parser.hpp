#pragma once

#include <map>
#include <set>
#include <stdexcept>
#include <string>

#include "formula/formula.hpp"

namespace metachron {

inline constexpr std::size_t most_formula_characters = 1000;
inline constexpr int most_formula_nesting = 32;

/// Its message names the place in the text, and the cure.
class BadFormula : public std::runtime_error {
 public:
  BadFormula(const std::string& message, std::string name = {})
      : std::runtime_error(message), unknown_name(std::move(name)) {}

  std::string unknown_name;  ///< if that is the fault
};

using Constants = std::map<std::string, double>;

struct ParsedFormula {
  Formula formula;
  std::set<std::string> constants;  ///< those that it names
};

/// Throws BadFormula.
ParsedFormula parse_formula(const std::string& text, Variables allowed, const Constants& constants);

/// Whether a name is well formed, and is neither a variable nor a function nor pi.
bool may_name_constant(const std::string& name);

/// All that a formula could name.
std::vector<std::string> known_names(Variables allowed, const Constants& constants);

}  // namespace metachron
