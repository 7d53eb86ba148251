#pragma once

#include <span>

#include "rod/pack.hpp"
#include "rod/root.hpp"

namespace metachron {

/// Makes a zeroed column a straight rod at rest at time zero. `chain` is the rod's own.
void start_rod(const Chain& chain, const Root& root, Column<double> column);
Base base_of(Column<const double> column);

/// Then gives it motors in this state, and bends it by that state's strain. `chain` has the pack's layout.
void start_motors(const Chain& chain, const Root& root, const MotorState& state, Column<double> column);
/// Its strains are left at zero.
MotorState motor_state_of(const Chain& chain, Column<const double> column);

/// If rods differ: fills in what sets one apart from the carpet's `shared` chain.
void set_own_parts(const Chain& shared, const Chain& own, double amplitude, const StepRule& rule,
                   Column<double> column);

/// The chain of a pack's rod, apart from its beat. It lasts until the next call.
const Chain& chain_in(const Chain& shared, Column<const double> column);

/// The longest step up to `end` that passes over nothing in the chain's formulas; zero if `end` itself will
/// do.
double step_in_sight(const Chain& chain, Column<const double> column, double end);
/// How often the shorter step is looked at again.
inline constexpr int most_rounds_of_foresight = 40;

/// The message for a PackLayout::formula_fault.
std::string formula_fault_of(const Chain& chain, double fault, double time);
/// For a rod that cannot go on: why a formula keeps it from that; empty if none does.
std::string pending_formula_fault(const Chain& chain, Column<const double> column);

/// Turns each joint further, by its entry of `rotations`.
void bend_rod(const Chain& chain, std::span<const Triple> rotations, Column<double> column);

/// For a rod from a checkpoint of format 1, whose joints are Cayley vectors p = 2 tan(θ/2) n.
void convert_cayley_vectors(const Chain& chain, Column<double> column);

}  // namespace metachron
