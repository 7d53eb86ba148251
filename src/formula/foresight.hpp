// A step sees a formula only at its ends, so no estimate of its error can tell what lay between them.
#pragma once

#include "formula/formula.hpp"

namespace metachron {

/// The time, after the point's own and at most `end`, up to which a step at that point may go without passing
/// over a pulse or an oscillation.
///
/// The step is cut to an eighth of the period of any sine or cosine that counts there. Then each part of the
/// formula is bounded over it. Where a bound goes well beyond the part's values at the two ends, bisection
/// looks for a time at which the part really does, and the step is to end there.
double next_look(const Formula& formula, FormulaPoint point, double end);

}  // namespace metachron
