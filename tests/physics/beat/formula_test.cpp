// The beats that a formula gives: none, wave and fulford_blake.

#include <gtest/gtest.h>

#include "physics/beat/shapes.hpp"

namespace metachron::shapes {
namespace {

CurvatureSeries airway_series(const RodSettings& rod) {
  BeatSettings beat;
  beat.type = BeatType::fulford_blake;
  return preferred_curvature(beat, rod);
}

TEST(NoBeat, IsTheRestCurvature) {
  RodSettings rod = rod_of(5);
  rod.rest_curvature = {1, 2, 3};
  const CurvatureSeries series = preferred_curvature({}, rod);
  ASSERT_EQ(series.joints(), 5);
  EXPECT_EQ(series.harmonics(), 0);
  for (int j = 0; j < 5; ++j) EXPECT_EQ(series.coefficient(j, 0), rod.rest_curvature);
}

TEST(WaveBeat, IsItsFormulaInOneHarmonic) {
  RodSettings rod = rod_of(8, 6);
  rod.rest_curvature = {0.1, 0.2, 0.3};
  BeatSettings beat;
  beat.type = BeatType::wave;
  beat.amplitude = {3, 4};
  beat.wavelength = 9;
  const CurvatureSeries series = preferred_curvature(beat, rod);
  EXPECT_EQ(series.harmonics(), 1);
  Line curvature;
  series.evaluate(0.7, curvature);
  for (int j = 0; j < 8; ++j) {
    const double psi = 0.7 - two_pi * j * 0.75 / 9;
    EXPECT_LT(distance(curvature[j], {0.1 + 3 * std::cos(psi), 0.2 + 4 * std::sin(psi), 0.3}), 1e-14);
  }
}

TEST(FulfordBlake, TheTestsOwnFormulaHasTheReferenceLengthsAndTip) {
  double shortest = 2, longest = 0, mean = 0;
  for (int k = 0; k < 200; ++k) {
    const double length = arclengths(sample(fulford_blake, two_pi * k / 200, 500)).back();
    shortest = std::min(shortest, length);
    longest = std::max(longest, length);
    mean += length / 200;
  }
  EXPECT_NEAR(shortest, 0.928, 5e-4);
  EXPECT_NEAR(longest, 1.027, 5e-4);
  EXPECT_NEAR(mean, 0.97474, 1e-5);
  EXPECT_LT(distance(fulford_blake(1, 0), {-0.5035, 0, 0.8195}), 1e-12);
}

TEST(FulfordBlake, RetracesTheRescaledShapes) {
  const CurvatureSeries series = airway_series(rod_of(32));
  const double error = miss(series, fulford_blake);
  std::printf("off by %.1e L, with %d harmonics\n", error, series.harmonics());
  EXPECT_LT(error, 5e-4);
  EXPECT_LE(series.harmonics(), 16);
}

TEST(FulfordBlake, StrikesTowardPositiveXAndRecoversNearTheWall) {
  const CurvatureSeries series = airway_series(rod_of(32));
  // ∮ z dx of the tip is positive if it travels toward +x at the greater height.
  double area = 0;
  for (int k = 0; k < 100; ++k) {
    const Triple from = chain(series, two_pi * k / 100).back(),
                 to = chain(series, two_pi * (k + 1) / 100).back();
    area += (from[2] + to[2]) / 2 * (to[0] - from[0]);
  }
  EXPECT_GT(area, 0.1);
}

TEST(FulfordBlake, IsExactlyPlanarAndAddsTheRestCurvature) {
  RodSettings rod = rod_of(16);
  const CurvatureSeries plain = airway_series(rod);
  rod.rest_curvature = {0, 0.5, 0};
  const CurvatureSeries bent = airway_series(rod);
  for (int j = 0; j < 16; ++j) {
    for (int term = 0; term < plain.terms(); ++term) {
      const Triple expected{0, plain.coefficient(j, term)[1] + (term == 0 ? 0.5 : 0), 0};
      EXPECT_EQ(bent.coefficient(j, term), expected);
    }
  }
}

TEST(FulfordBlake, ConvergesAtSecondOrderWithTheSameHarmonics) {
  std::vector<CurvatureSeries> series;
  for (const int segments : {16, 32, 64, 128}) series.push_back(airway_series(rod_of(segments)));
  std::vector<double> changes(3);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(series[i].harmonics(), series[3].harmonics());
    for (int k = 0; k < 20; ++k) {
      const double phase = two_pi * k / 20;
      changes[i] =
          std::max(changes[i], distance(chain(series[i], phase).back(), chain(series[i + 1], phase).back()));
    }
  }
  EXPECT_NEAR(changes[0] / changes[1], 4, 0.4);
  EXPECT_NEAR(changes[1] / changes[2], 4, 0.4);
}

TEST(FulfordBlake, DoesNotDependOnTheUnitOfLength) {
  const CurvatureSeries microns = airway_series(rod_of(32, 6)), metres = airway_series(rod_of(32, 6e-6));
  EXPECT_LT(distance(chain(microns, 1, 6), chain(metres, 1, 6e-6)), 1e-13);
}

TEST(FulfordBlake, WorksOnOneSegment) {
  EXPECT_LT(miss(airway_series(rod_of(1)), fulford_blake), 0.35);
}

}  // namespace
}  // namespace metachron::shapes
