#pragma once

#include <string>
#include <vector>

#include "app/plan.hpp"

namespace metachron {

/// The numbers that follow from a deck, as lines of a label and a value.
std::vector<std::string> derived_values(const Plan& plan, int ranks);

/// What is legal in a deck but likely to spoil the result.
std::vector<std::string> warnings_about(const Deck& deck);

}  // namespace metachron
