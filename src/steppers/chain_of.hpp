#pragma once

#include "physics/physics.hpp"
#include "rod/chain.hpp"

namespace metachron {

LoadSet loads_of(const Physics& physics);

TotalsLayout totals_layout_of(const Physics& physics);

/// What the carpet's rods share.
Chain chain_of(const Physics& physics);
Chain chain_of(const Physics& physics, LoadSet loads);
/// The same without a beat of shapes, which takes long to fit and no room in the packs.
Chain chain_for_layout(const Physics& physics);

/// That of one rod.
Chain own_chain(const Physics& physics, LoadSet loads, const Variation& variation);

/// The longest of `step`, half of it and so on, with which even steps up to `end` pass over nothing in the
/// formulas.
double even_step_for_formulas(const Physics& physics, double step, double end, double from = 0);

}  // namespace metachron
