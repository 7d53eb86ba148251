#pragma once

#include "deck/keys/reader.hpp"

namespace metachron::deck {

/// [constants], which comes before any formula.
void read_constants(Reader& reader);

/// After all formulas. Reports the constants that none of them names, and returns for each key that names
/// some their values, in words.
std::map<std::string, std::string> account_for_constants(Reader& reader);

/// The formula of the key `name`. After a problem it is zero.
Formula read_formula(Reader& reader, const std::string& name, const std::string& text, Variables allowed);

}  // namespace metachron::deck
