#pragma once

#include "carpet/settings.hpp"
#include "support/rectangle.hpp"

namespace metachron {

/// Where the whole carpet stands.
struct CarpetExtent {
  CarpetExtent(const CarpetSettings& carpet, double rod_length);

  double area() const { return size[0] * size[1]; }

  Rectangle roots;
  Pair spacing;  ///< for a table of roots, a typical one
  Pair size;     ///< of the wall that the rods share
  std::optional<Pair> period;
};

}  // namespace metachron
