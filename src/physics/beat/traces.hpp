// Measures of traced points.
#pragma once

#include <span>

#include "physics/beat/recording.hpp"

namespace metachron {

Triple median_point(std::span<const Triple> points);

/// The distances between neighbours.
std::vector<double> chords_of(const std::vector<Triple>& points);

double traced_length(const std::vector<Triple>& points);

/// The cosine of the angle between two vectors.
double alignment(const Triple& a, const Triple& b);

/// Drops the marked points, unless fewer than two would be left. Returns how many.
Index drop_points(TracedShape& shape, const std::vector<bool>& is_marked);

}  // namespace metachron
