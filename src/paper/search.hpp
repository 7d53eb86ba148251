// Roots and minima of functions of one variable.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>

#include "metachron/paper/closed_form.hpp"

namespace metachron::paper {

/// Where a monotone function takes the value `target`; the nearer end of `bracket` if it never does.
/// Newton's method, with bisection whenever a step leaves the bracket or fails to halve.
template <class JetFunction>
double invert(const JetFunction& function, double target, Interval bracket) {
  auto& [lower, upper] = bracket;
  const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::max(-lower, upper);
  // Newton's method squares the error, so a step this small lands within rounding of the root.
  const double last_step = 1e-11 * (upper - lower) + rounding;
  double x = (lower + upper) / 2;
  double previous = 2 * (upper - lower);
  while (upper - lower > rounding) {
    const Jet jet = function(x);
    const double step = (target - jet.value) / jet.first;
    if (std::abs(step) <= last_step) return std::clamp(x + step, lower, upper);
    (step > 0 ? lower : upper) = x;
    const bool trusted = x + step > lower && x + step < upper && std::abs(step) < previous / 2;
    const double next = trusted ? x + step : (lower + upper) / 2;
    previous = std::abs(next - x);
    x = next;
  }
  return x;
}

struct Minimum {
  double place = 0;
  double value = 0;
};

/// The least value on `range`: every dip among equally spaced samples, refined by golden section.
/// A sample that is not finite is returned at once.
Minimum find_minimum(const std::function<double(double)>& function, Interval range, int samples = 1024);

/// A place where the function is not finite, or is zero to 1e-10 of its largest magnitude.
std::optional<double> find_degeneracy(const std::function<double(double)>& function, Interval range);

}  // namespace metachron::paper
