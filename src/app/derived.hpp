#pragma once

#include <string>
#include <vector>

#include "app/plan.hpp"

namespace metachron {

/// The numbers that follow from a deck, as lines of a label and a value.
std::vector<std::string> derived_values(const Plan& plan, int ranks);

}  // namespace metachron
