#pragma once

#include <optional>

#include "parallel/ranks.hpp"

namespace metachron {

/// Collective. The geometric mean of the squared distance from each tracer to the nearest with the other
/// label, and its error (Stone and Stone 2005). One label is zero, and all others count as one. Both are zero
/// without two labels.
Pair mixing_number(const Ranks& ranks, std::span<const Triple> places, std::span<const double> labels,
                   const std::optional<Pair>& period);

}  // namespace metachron
