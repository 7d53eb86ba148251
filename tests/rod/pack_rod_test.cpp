#include "rod/pack_rod.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "support/triples.hpp"

namespace metachron {
namespace {

/// A joint whose angle and axis both change in time, as `parts` tan(θ / `parts`) n.
Triple swinging_joint(double time, double parts) {
  using namespace triples;
  return parts * std::tan((1.2 + 3 * time) / parts) * Triple{0.6 * std::cos(time), 0.6 * std::sin(time), 0.8};
}

/// The value, its last change and its rate.
std::array<Triple, 3> swinging_history(double parts) {
  using namespace triples;
  const auto at = [&](double time) { return swinging_joint(time, parts); };
  return {at(0.1), at(0.1) - at(0), 5e5 * (at(0.1 + 1e-6) - at(0.1 - 1e-6))};
}

TEST(PackRod, CayleyVectorsBecomeTheSameRotationsAndRates) {
  const Chain chain({.length = 1, .radius = 0.01, .segments = 2, .bending_stiffness = 1}, {},
                    {std::vector<Drag>(2)}, CurvatureSeries(2, 0));
  const PackLayout layout(chain);
  std::vector<double> rows(layout.rows());
  const Column<double> column{rows.data(), 1};
  const std::array places{layout.rotation(1), layout.rotation_change(1), layout.rotation_rate(1)};
  for (int i = 0; i < 9; ++i) column[places[i / 3] + i % 3] = swinging_history(2)[i / 3][i % 3];

  convert_cayley_vectors(chain, column);
  for (int i = 0; i < 9; ++i) {
    EXPECT_NEAR(column[places[i / 3] + i % 3], swinging_history(4)[i / 3][i % 3], 1e-8) << i;
  }
}

}  // namespace
}  // namespace metachron
