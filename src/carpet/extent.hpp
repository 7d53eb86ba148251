#pragma once

#include "carpet/settings.hpp"
#include "support/box.hpp"

namespace metachron {

/// Where the whole carpet stands.
struct CarpetExtent {
  CarpetExtent(const CarpetSettings& carpet, double rod_length);

  double area() const { return size[0] * size[1]; }
  Box box_of_roots() const {
    return {{roots.low[0], roots.low[1], heights[0]}, {roots.high[0], roots.high[1], heights[1]}};
  }

  Rectangle roots;
  Pair heights;  ///< of the lowest and the highest root
  Pair spacing;  ///< for a table of roots, a typical one
  Pair size;     ///< of the wall that the rods share
  std::optional<Pair> period;
};

}  // namespace metachron
