#pragma once

#include "physics/coupled_rods.hpp"
#include "steppers/stepper.hpp"

namespace metachron {

/// Whether the problem has any term that couples its rods.
bool couples_rods(const Problem& problem);

/// Collective.
CouplingTerms make_coupling_terms(const Problem& problem, const Carpet& carpet);

Footprint coupling_footprint(const Problem& problem);

/// That of the solve for the flow.
double flow_tolerance(const Problem& problem);

}  // namespace metachron
