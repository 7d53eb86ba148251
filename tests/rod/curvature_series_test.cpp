#include "rod/curvature_series.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace metachron {
namespace {

TEST(CurvatureSeries, OrdersItsTermsAsMeanCosineSine) {
  CurvatureSeries series(2, 2);
  for (int term = 0; term < series.terms(); ++term) series.coefficient(1, term)[2] = term + 1;
  std::vector<Triple> curvature;
  series.evaluate(0.3, curvature);
  EXPECT_EQ(curvature[0], Triple{});
  EXPECT_NEAR(curvature[1][2],
              1 + 2 * std::cos(0.3) + 3 * std::sin(0.3) + 4 * std::cos(0.6) + 5 * std::sin(0.6), 1e-14);
}

}  // namespace
}  // namespace metachron
