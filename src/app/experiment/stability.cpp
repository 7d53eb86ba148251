#include "app/experiment/stability.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace metachron::experiment {
namespace {

double length_of(const std::vector<double>& x) {
  return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
}

/// A small disturbance of a rod that is held at one state.
class Perturbation {
 public:
  Perturbation(const baseline::Recurrence& scheme, const Root& root)
      : scheme_(scheme), root_(root), state_(scheme.size()), mode_(scheme.size()) {
    scheme.start(root, state_);
    std::mt19937 random(1);
    for (double& component : mode_) component = std::ldexp(static_cast<double>(random()), -31) - 1;
  }

  /// The logarithm of its growth in a step. A mode that grows is kept, as the start of the next search.
  double growth(double step, int iterations, double threshold) {
    std::vector<double> next = state_, moved = state_, mode = mode_;
    if (scheme_.advance({&root_, 1}, next, 0, step, 1)) return HUGE_VAL;
    const double size = 1e-7 * std::max(length_of(state_), length_of(next));
    double length = length_of(mode), sum = 0, weights = 0;
    for (int n = 0; n < iterations; ++n) {
      const double scale = size / length;
      for (std::size_t i = 0; i < mode.size(); ++i) moved[i] = state_[i] + scale * mode[i];
      if (scheme_.advance({&root_, 1}, moved, 0, step, 1)) return HUGE_VAL;
      for (std::size_t i = 0; i < mode.size(); ++i) mode[i] = moved[i] - next[i];
      length = length_of(mode);
      if (length == 0) return -HUGE_VAL;
      // A smooth window, since the length of a mode that oscillates swings far more than it grows.
      const double place = (n + 0.5) / iterations, weight = std::pow(place * (1 - place), 4);
      sum += weight * std::log(length / size);
      weights += weight;
    }
    if (sum / weights > threshold) mode_ = mode;
    return sum / weights;
  }

 private:
  const baseline::Recurrence& scheme_;
  Root root_;
  std::vector<double> state_, mode_;
};

}  // namespace

double measure_euler_limit(const baseline::Recurrence& scheme, const Problem& problem) {
  // With mass the shortest waves take hundreds of steps to swing, and grow by little in each. Without it they
  // change sign at every step, and 0.05% over the limit makes them grow by 0.1%.
  const bool swings = problem.rod.mass_per_length > 0;
  const int iterations = swings ? 300 * problem.rod.segments : 400;
  const int phases = swings ? 2 : 16;
  const double frequency = problem.beat.frequency, guess = scheme.choose_step(0.1, frequency);

  double limit = HUGE_VAL;
  for (int k = 0; k < phases; ++k) {
    Perturbation perturbation(scheme, {.phase = static_cast<double>(k) / phases, .frequency = frequency});
    const auto grows = [&](double step) {
      // Growth by less than a factor of e in a beat may be the rod's own.
      const double threshold = std::max(step * frequency, swings ? 0 : 1e-3);
      return perturbation.growth(step, iterations, threshold) > threshold;
    };
    // From far above, where the mode that sets the limit soon outgrows the others.
    double upper = 16 * guess;
    while (!grows(upper) && upper * frequency < 1) upper *= 2;
    while (grows(upper / 2) && upper > 1e-3 * guess) upper /= 2;
    double lower = upper / 2;
    while (upper > 1.005 * lower && lower < limit) {
      const double middle = std::sqrt(lower * upper);
      (grows(middle) ? upper : lower) = middle;
    }
    limit = std::min(limit, lower);
  }
  return limit;
}

StableStep largest_stable_step(const Setup& setup, int beats) {
  const Problem& problem = setup.problem;
  if (setup.recurrence) return {measure_euler_limit(*setup.recurrence, problem)};
  const double expected = sharpest_bend(setup, 128, 2);
  StableStep found{0, true};
  for (const Index steps : {128, 64, 48, 32, 24, 20, 16, 12, 10, 8, 6, 5, 4}) {
    if (!(sharpest_bend(setup, steps, beats) <= 1.5 * expected)) return {found.step, false};
    found.step = 1 / (problem.beat.frequency * static_cast<double>(steps));
  }
  return found;
}

}  // namespace metachron::experiment
