// Points that are spread evenly over a surface, for the roots of rods and for blobs.
//
// The surface is cut into small triangles, which are put in a compact order. A point is dealt out whenever
// they have added up to its share of the area, so every part of the surface gets its due number. The points
// then repel each other, until they nearly form a hexagonal lattice. All is in the laboratory's frame.
#pragma once

#include <functional>

#include "body/body.hpp"

namespace metachron {

struct SpreadPoint {
  Triple point;
  double spacing;  ///< the square root of its share of the area
  int piece;
};

/// With a spacing that may vary slowly from place to place. Returns none if they would be more than `most`.
std::vector<SpreadPoint> spread_by_spacing(const Body& body, const std::optional<Pair>& period,
                                           const std::function<double(const Triple&)>& spacing, Index most);

/// So many, over the region that `is_allowed`. Returns none if no part of that region is found.
std::vector<SpreadPoint> spread_by_count(const Body& body, const std::optional<Pair>& period, Index count,
                                         const std::function<bool(const Triple&)>& is_allowed);

}  // namespace metachron
