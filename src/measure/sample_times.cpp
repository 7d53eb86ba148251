#include "measure/sample_times.hpp"

#include <algorithm>
#include <cmath>

namespace metachron {
namespace {

/// After a jump, the first sample comes after this share of the spacing, and each later one after this share
/// of the time since the jump.
constexpr double first_spacing = 1.0 / 1024;
constexpr double growth = 0.25;

/// How many equal parts of at most `longest` a span needs. The steppers divide theirs in the same way.
double equal_parts(double span, double longest) {
  return std::max(std::ceil(span / longest - 1e-6), 1.0);
}

}  // namespace

double SampleTimes::next(double last, double stop, double frame, double onset) const {
  const double span = stop - last;
  if (span <= 0) return stop;
  const double steps = step ? equal_parts(span, *step) : 0;
  const auto whole_steps_in = [&](double length) {
    return std::max(std::floor(length / span * steps + 1e-6), 1.0);
  };
  const auto after_steps = [&](double count) { return count < steps ? last + count * (span / steps) : stop; };

  if (const double pause = std::min(frame - window - last, longest_pause); pause > 2 * spacing) {
    if (pause > span - spacing) return stop;
    return step ? after_steps(whole_steps_in(pause)) : last + pause;
  }
  const double longest = std::clamp(growth * (last - onset), first_spacing * spacing, spacing);
  if (step) return after_steps(std::ceil(steps / std::ceil(steps / whole_steps_in(longest))));
  const double parts = equal_parts(span, longest);
  return parts > 1 ? last + span / parts : stop;
}

bool SampleTimes::is_pause(double from, double to) const {
  return to - from > 1.5 * std::max(spacing, step.value_or(0));
}

}  // namespace metachron
