#include "physics/fluid/drag.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace metachron {
namespace {

/// Oberbeck's exact drag on a prolate spheroid of length 2a and eccentricity e.
TEST(Drag, DefaultIsThatOfASlenderSpheroid) {
  RodSettings rod;
  rod.length = 6;
  rod.radius = 0.03;
  const FluidSettings fluid;
  const double a = 3, e = std::sqrt(1 - 1e-4), logarithm = std::log((1 + e) / (1 - e));
  const double along = 16 * pi * fluid.viscosity * a * e * e * e / ((1 + e * e) * logarithm - 2 * e);
  const double across = 32 * pi * fluid.viscosity * a * e * e * e / ((3 * e * e - 1) * logarithm + 2 * e);
  const Drag drag = surroundings(fluid, rod).drag.front();
  EXPECT_NEAR(drag.tangential * rod.length, along, 1e-3 * along);
  EXPECT_NEAR(drag.normal * rod.length, across, 1e-3 * across);
}

}  // namespace
}  // namespace metachron
