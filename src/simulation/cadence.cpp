#include "simulation/cadence.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace metachron {
namespace {

/// A multiple this close to the end, in intervals, is the end.
constexpr double slack = 1e-9;

}  // namespace

/// Rounding to 15 digits makes 3 × 0.1 the 0.3 that a user types. So two cadences meet where they should,
/// and a run that ends there and is extended stops at the same times as an unbroken one.
double Cadence::tick(Index number) const {
  if (number == 0) return 0;
  double time = static_cast<double>(number) * interval_;
  if (time >= end_ - slack * std::min(interval_, end_)) return end_;
  std::array<char, 32> text{};
  const char* last = std::to_chars(text.begin(), text.end(), time, std::chars_format::scientific, 14).ptr;
  std::from_chars(text.data(), last, time);
  return time;
}

double Cadence::at_or_after(double time) const {
  auto number = static_cast<Index>(std::max(std::floor(time / interval_) - 1, 0.0));
  while (tick(number) < std::min(time, end_)) ++number;
  return tick(number);
}

Index Cadence::count() const {
  auto number = static_cast<Index>(std::max(std::floor(end_ / interval_) - 1, 0.0));
  while (tick(number) < end_) ++number;
  return number + 1;
}

}  // namespace metachron
