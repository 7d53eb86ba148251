#pragma once

#include <set>
#include <string>
#include <vector>

#include "deck/keys/document.hpp"
#include "deck/text/problems.hpp"

namespace metachron::deck {

/// Reports the sections and keys that are not among the `known` "section.key" names, each with the nearest
/// that is. Returns the known names that the user seems to have meant.
std::set<std::string> report_unknown_keys(const Document& document, const std::vector<std::string>& known,
                                          std::vector<std::string> sections, Problems& problems);

}  // namespace metachron::deck
