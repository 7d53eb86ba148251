#pragma once

#include "steppers/reduced_settings.hpp"

namespace metachron {

/// Throws an Error (bad_input) if a value is out of range, or if characteristics cross on a rod this long.
void check_reduced_settings(const ReducedSettings& settings, double rod_length);

}  // namespace metachron
