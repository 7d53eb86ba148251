#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace metachron {

/// Measures the period and the phase of a rod that beats by itself, from the sliding angle at its tip, where
/// every mode has an antinode. A high-pass filter takes the mean off that angle. A cycle begins when what is
/// left rises through zero, on its way from well below to well above, so a knock or a ripple begins none.
/// In between the phase runs evenly, at the pace of the last cycle.
///
/// Times are in τ. It holds nothing but doubles, which are all zero at rest.
struct StrokeClock {
  double swing = 0;      ///< the filtered angle
  double peak = 0;       ///< its largest size of late
  double is_armed = 0;   ///< whether it has been well below zero in this cycle
  double rise_age = 0;   ///< the time since it last rose through zero
  double cycle_age = 0;  ///< the time since this cycle began
  double cycles = 0;     ///< how many have begun
  double period = 0;     ///< of the last; zero until there is one

  /// The angle has changed by `turn` in a step. `turnover` is the motors' b.
  void advance(double step, double turn, double turnover) {
    // The filter forgets within about a beat.
    constexpr double forgetting = 0.125, hysteresis = 0.25, least_swing = 1e-10;
    const double x = forgetting * turnover * step, decay = 1 / (1 + x + 0.5 * x * x), before = swing;
    swing = (swing + turn * (1 + 0.5 * x)) * decay;
    peak = std::max(std::abs(swing), peak * decay);
    wait(step);
    if (before < 0 && swing >= 0) rise_age = step * swing / (swing - before);
    const double threshold = hysteresis * peak + least_swing;
    if (swing < -threshold) is_armed = 1;
    if (is_armed == 0 || swing < threshold) return;
    if (cycles > 0) period = cycle_age - rise_age;
    cycle_age = rise_age;
    cycles += 1;
    is_armed = 0;
  }

  void wait(double time) {
    rise_age += time;
    cycle_age += time;
  }

  /// In cycles. If the beat stops, so does the phase, and the frequency falls away.
  double phase() const { return period > 0 ? std::min(cycle_age / period, overdue) : 0; }
  double frequency() const { return period > 0 ? 1 / std::max(period, cycle_age / overdue) : 0; }

  bool operator==(const StrokeClock&) const = default;

  static constexpr double overdue = 1.5;
};

inline constexpr std::array stroke_clock_fields{
    &StrokeClock::swing,     &StrokeClock::peak,   &StrokeClock::is_armed, &StrokeClock::rise_age,
    &StrokeClock::cycle_age, &StrokeClock::cycles, &StrokeClock::period};

template <double StrokeClock::*field>
inline constexpr std::ptrdiff_t stroke_clock_row =
    std::ranges::find(stroke_clock_fields, field) - stroke_clock_fields.begin();

/// From and to a row of numbers that starts at `first`.
StrokeClock read_clock(const auto& numbers, std::ptrdiff_t first) {
  StrokeClock clock;
#pragma GCC unroll 8
  for (const auto field : stroke_clock_fields) clock.*field = numbers[first++];
  return clock;
}
void write_clock(const StrokeClock& clock, const auto& numbers, std::ptrdiff_t first) {
#pragma GCC unroll 8
  for (const auto field : stroke_clock_fields) numbers[first++] = clock.*field;
}

}  // namespace metachron
