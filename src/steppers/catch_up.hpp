// Bringing rods that are at times of their own to one time.
#pragma once

#include "steppers/stepper.hpp"

namespace metachron {

/// Collective. No rod may be beyond `time`.
void catch_up(Stepper& stepper, double time);

/// Collective. Gives one stepper's rods to another of the same kind, which may have other terms.
void copy_rods(const Carpet& carpet, const RodSource& from, RodSource& to);

/// Of those states that both have.
void copy_states(const std::vector<TermState>& from, const std::vector<TermState>& to, Index rows);

}  // namespace metachron
