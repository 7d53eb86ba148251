// Bounded is not enough: a run with coarse steps must stay on the path that finer ones take.
#include <gtest/gtest.h>

#include <cmath>

#include "support/trial.hpp"

namespace metachron {
namespace {

/// The largest distance, over three kinds of beat, between the shapes after 100 beats with two numbers of
/// steps to a beat.
double gap_after_100_beats(double sperm_number, double coarse, double fine) {
  Problem airway = unit_rod(RodModel::spatial, 32);
  airway.beat.type = BeatType::fulford_blake;
  double largest = 0;
  for (Problem problem : {planar_beat(RodModel::planar, 32).problem, spatial_beat(32).problem, airway}) {
    const double drag = std::pow(sperm_number, 4) / two_pi;
    problem.fluid.drag = {drag / 2, drag, 5e-4 * drag};
    const auto shape = [&](double steps) {
      problem.time.step = 1 / steps;
      return Trial(problem).advance_to(100).rod().position;
    };
    const double gap = distance(shape(coarse), shape(fine));
    if (!(gap <= largest)) largest = gap;
    if (std::isnan(gap)) break;
  }
  std::printf("Sp %g: %g and %g steps a beat differ by %.3f\n", sperm_number, coarse, fine, largest);
  return largest;
}

TEST(PhysicsCoarseSteps, TwentyToABeatKeepAStiffRodOnItsPath) {
  for (const double sperm_number : {0.1, 0.3, 1.0, 2.0, 3.0})
    EXPECT_LT(gap_after_100_beats(sperm_number, 20, 80), 0.05);
}

TEST(PhysicsCoarseSteps, AFloppyRodNeedsEighty) {
  for (const double sperm_number : {5.0, 7.0, 10.0}) {
    EXPECT_LT(gap_after_100_beats(sperm_number, 80, 320), 0.05);
    EXPECT_LT(gap_after_100_beats(sperm_number, 20, 80), 0.2);
  }
}

}  // namespace
}  // namespace metachron
