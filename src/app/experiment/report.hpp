// The experiment's findings as text, JSON and a picture.
#pragma once

#include "app/experiment/measure.hpp"

namespace metachron::experiment {

/// The paper's claims, against forward Euler with central differences.
inline constexpr double claimed_step_gain = 1000, claimed_time_gain = 100;

std::string as_tables(const Findings& findings);
std::string as_json(const Findings& findings, const std::string& version, double seconds);
std::string as_svg(const Findings& findings);

}  // namespace metachron::experiment
