#pragma once

#include "metachron/app/program.hpp"

namespace metachron {

/// The git commit that was built, or "unknown".
std::string commit();

}  // namespace metachron
