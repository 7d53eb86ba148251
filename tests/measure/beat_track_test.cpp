#include "measure/beat_track.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "measure/sample_times.hpp"
#include "rod/root.hpp"

namespace metachron {
namespace {

/// A phase that runs between 0.4 and 1.6 times its mean rate of one cycle in 1.3 units of time. Rates that
/// are its derivative times a function of it have means that are integrals over the phase.
TEST(BeatTrack, AveragesOverTheLastCycleOfAnUnevenPhase) {
  constexpr double period = 1.3;
  std::mt19937 random(4);
  BeatTrack track;
  double worst = 0;
  for (double time = 0; time < 5 * period; time += std::uniform_real_distribution(0.02, 0.03)(random)) {
    const double turn = two_pi * time / period, angle = turn + 0.6 * std::sin(turn);
    const double speed = (1 + 0.6 * std::cos(turn)) / period;
    track.add(time, phase_angle(angle / two_pi), 1,
              {speed * (1 + 5 * std::sin(angle)), speed * std::cos(2 * angle), time});
    if (std::abs(time - period) > 0.01) {
      ASSERT_EQ(track.mean().has_value(), time > period);
    }
    if (time < 1.2 * period) continue;
    const Triple mean = track.mean().value_or(Triple{});
    worst = std::max({worst, std::abs(mean[0] * period - 1), std::abs(mean[1] * period)});
    EXPECT_NEAR(mean[2], time - period / 2, 0.015) << "the beat is the one that ends now";
  }
  std::printf("off by %.1e\n", worst);
  EXPECT_LT(worst, 2e-4);
}

TEST(SampleTimes, FallOnTheEndsOfFixedStepsAndResolveTheBeatBeforeAFrame) {
  std::mt19937 random(5);
  const auto draw = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int trial = 0; trial < 300; ++trial) {
    const double step = std::pow(10, draw(-3.5, -1)), frame = std::pow(10, draw(-1, 2));
    const SampleTimes times{.spacing = 1.0 / 32, .window = 1.1, .longest_pause = 20, .step = step};
    const double steps = std::ceil(frame / step);
    int stops = 0;
    for (double last = 0; last < frame; ++stops) {
      const double next = times.next(last, frame, frame, 0);
      ASSERT_GT(next, last);
      ASSERT_NEAR(std::remainder(next / frame * steps, 1), 0, 1e-7);
      if (next > frame - 1) {
        ASSERT_LE(next - last, std::max(step, 1.0 / 32) * (1 + 1e-6));
      }
      last = next;
    }
    EXPECT_LT(stops, 120) << "earlier beats are passed over";
  }
}

}  // namespace
}  // namespace metachron
