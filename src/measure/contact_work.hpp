#pragma once

#include <string>

#include "output/series.hpp"

namespace metachron {

/// Frictionless contact does no net work, so what it has done in the later half of a run with contact is an
/// error. Returns a warning if that is a marked share of the rods' work, and otherwise nothing.
std::string warning_of_contact_work(const Series& series, bool has_fixed_steps);

}  // namespace metachron
