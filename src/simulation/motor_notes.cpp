#include "simulation/motor_notes.hpp"

#include <fmt/format.h>

#include "rod/flaw.hpp"
#include "steppers/lone_beat.hpp"

namespace metachron {
namespace {

constexpr const char* never_driven =
    "no activity makes these motors beat: beat.force_ratio times the share of them that is free at rest must "
    "be over 1";

}  // namespace

std::vector<std::pair<std::string, std::string>> motor_values(const Deck& deck) {
  const Motors& motors = deck.beat.motors;
  const MotorOnset small = lone_onset(deck);
  const std::optional<double> onset = small.activity();
  if (!onset) return {{"onset", "none, so the motors are below it"}};
  const double rate = small.leading_rate(*onset).imag() / motors.motor_time;
  const double growth = small.leading_rate(motors.activity).real() / motors.motor_time;
  const std::string threshold =
      fmt::format("at the activity {:.6g}, with the frequency {:.5g}; {:.6g} is {} it", *onset, rate / two_pi,
                  motors.activity, growth > 0 ? "above" : "below");
  if (growth <= 0) return {{"onset", threshold}};
  return {{"onset", threshold},
          {"growth time", fmt::format("{:.3g}, of a small motion", 1 / growth)},
          {"frequency", fmt::format("about {:.3g}, for a rod alone", deck.beat.frequency)}};
}

std::vector<std::string> motor_warnings(const Deck& deck) {
  const Motors& motors = deck.beat.motors;
  const MotorOnset small = lone_onset(deck);
  const double activity = motors.activity * deck.carpet.variations().most.amplitude;
  if (small.leading_rate(activity).real() <= 0) {
    const std::optional<double> onset = small.activity();
    return {
        onset ? fmt::format("beat.activity is below the onset, so a rod alone comes to rest. Raise it above "
                            "{:.5g} for a beat.",
                            *onset)
              : fmt::format("{}. Raise that, or lower beat.duty_ratio.", never_driven)};
  }
  std::vector<std::string> warnings;
  if (!has_starting_bend(deck.rod) && deck.rod.start == RodStart::preferred) {
    warnings.emplace_back(
        "with rod.flaw = 0 the motors start in balance, and stay so unless a load disturbs them. Remove "
        "rod.flaw to see them beat.");
  }
  // BDF2 then slows a small beat by 3%, and damps it by 4% a cycle.
  constexpr double most_radians_per_step = 0.3;
  const double longest = most_radians_per_step * motors.motor_time /
                         (motors.highest_driven_rate() * (1 + deck.beat.frequency_spread));
  if (deck.time.step && std::min(*deck.time.step, deck.output.interval) > longest) {
    warnings.push_back(fmt::format(
        "time.step is too long for the motors, and may damp their beat away. Keep it well below {:.2g}, or "
        "leave it out.",
        longest));
  }
  return warnings;
}

}  // namespace metachron
