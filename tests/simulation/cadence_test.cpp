#include "simulation/cadence.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <random>

namespace metachron {
namespace {

std::vector<double> all_times(const Cadence& cadence, double end) {
  std::vector<double> times{cadence.at_or_after(0)};
  while (times.back() < end) times.push_back(cadence.at_or_after(std::nextafter(times.back(), end)));
  return times;
}

TEST(Cadence, FallsOnTheDecimalsThatUsersType) {
  EXPECT_THAT(all_times(Cadence(0.1, 0.45), 0.45), testing::ElementsAre(0, 0.1, 0.2, 0.3, 0.4, 0.45));
}

TEST(Cadence, ALongIntervalLeavesTheStartAndTheEnd) {
  EXPECT_THAT(all_times(Cadence(1e12, 2), 2), testing::ElementsAre(0, 2));
}

TEST(Cadence, AnEndOnAMultipleComesOnce) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 200; ++trial) {
    const double end = std::pow(10, std::uniform_real_distribution(-9.0, 9.0)(random));
    const Index intervals = 1 + random() % 100;
    const Cadence cadence(end / static_cast<double>(intervals), end);
    EXPECT_EQ(cadence.count(), intervals + 1);
    EXPECT_EQ(std::ssize(all_times(cadence, end)), intervals + 1);
  }
}

}  // namespace
}  // namespace metachron
