#include "support/flutter.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace metachron {
namespace {

struct Oscillation {
  double growth;  ///< the late amplitude over the early one
  double angular_frequency;
};

/// Follows the tip after a slight push, and ignores the first third of the time.
Oscillation observe(Problem problem, double duration) {
  problem.load["tip_force"] = {1e-9, 0, 0};
  Trial trial(problem);
  const int samples = static_cast<int>(std::min(1500.0, std::round(duration / problem.time.step.value())));
  std::array<double, 3> peak{};
  std::vector<double> turning_times;
  double last = 0;
  for (int i = 0; i < samples; ++i) {
    const double time = duration * (i + 1) / samples;
    const RodSample rod = trial.advance_to(time).rod();
    const double signal = problem.rod.mass_per_length > 0 ? rod.position.back()[0] : rod.velocity.back()[0];
    peak[3 * i / samples] = std::max(peak[3 * i / samples], std::abs(signal));
    if (3 * i >= samples && signal * last < 0) {
      turning_times.push_back(time - duration / samples * signal / (signal - last));
    }
    last = signal;
  }
  const auto half_periods = static_cast<double>(turning_times.size()) - 1;
  return {peak[2] / peak[1],
          half_periods > 0 ? pi * half_periods / (turning_times.back() - turning_times.front()) : 0};
}

}  // namespace

void expect_flutter(Problem problem, const char* load, double threshold, double angular_frequency,
                    double duration, double calm_growth) {
  const auto at = [&](double factor) {
    problem.load[load] = {factor * threshold};
    return observe(problem, duration);
  };
  const Oscillation below = at(0.995), on = at(1.001), above = at(1.005);
  std::printf("growth %.3g, %.3g, %.3g; frequency %.6g\n", below.growth, on.growth, above.growth,
              on.angular_frequency);
  EXPECT_LT(below.growth, calm_growth);
  EXPECT_GT(above.growth, 1.2);
  EXPECT_NEAR(on.angular_frequency, angular_frequency, 0.005 * angular_frequency);
}

}  // namespace metachron
