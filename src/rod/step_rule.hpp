#pragma once

#include <limits>

#include "rod/chain.hpp"

namespace metachron {

/// How rods take their steps. `frequency` is that of the fastest beat.
struct StepRule {
  static StepRule fixed(const Chain& chain, double step, double frequency);

  /// Aims at an error of `tolerance` over a few periods of the motion: in rod lengths for the positions, and
  /// in radians for the twist. A motion of less than `full_motion` is allowed less, in proportion.
  static StepRule controlled(const Chain& chain, double tolerance, double frequency);

  /// For a further load of which nothing is known but the time in which it may come and go.
  void allow_for_unknown_load(double time_scale);

  /// For swimmers that have this many rods each.
  void allow_for_many_cilia(double rods);

  bool controls_error() const { return error_per_step > 0; }
  bool estimates_error() const { return controls_error() || most_error > 0; }

  static constexpr double full_motion = 0.5;
  /// BDF2 is stable while a step is less than 1 + √2 times the last.
  static constexpr double stable_growth = 2;

  double longest = 0;
  double most_growth = stable_growth;
  /// With error control, the first step to be tried is at least this, however near the first stop is.
  double least_first = 0;
  /// A step of length Δt may misplace a node by error_per_step + error_per_time · Δt segments.
  double error_per_step = 0;
  double error_per_time = 0;
  /// A radian of twist counts as this many segments, over 1 + twist_decay_rate · Δt.
  double twist_lever = 0;
  double twist_decay_rate = 0;
  /// The error of a swimmer's place counts this many times, with a radian of its turn as a rod length.
  double base_weight = 0;
  /// The share of `full_motion` that is known beforehand.
  double least_motion = 1;
  /// A motion is taken to be at least what its rates would give in these times.
  double bending_foresight = 0, twisting_foresight = 0;
  /// Whether loads or shear pull hard enough to limit the step otherwise.
  bool implicit_tension = false;
  /// A fixed step is taken in parts if it would turn the tip by more radians than the first, or misplace a
  /// node by more segments than the second. At most one of them is not zero, which stands for no limit.
  double most_turn = 0, most_error = 0;
  /// The shortest of those parts.
  double shortest = 0;
  /// Longer steps take Newton's correction.
  double newton_step = std::numeric_limits<double>::max();
  /// How often a step is solved again, with the geometry of its last solution.
  int corrections = 0;
  /// Whether a step's geometry is guessed on a parabola through the earlier states, or on a line.
  bool curved_guess = false;
  /// Whether to time the slips of torn-off motors only roughly. That keeps a beat's shape, but not its flow.
  bool discounts_slips = false;
  /// A step's error counts as no more than this multiple of the allowed one.
  double most_excess = std::numeric_limits<double>::infinity();
  /// If not zero, each rod follows a rule of its own, in these rows of its pack. This one then tells only
  /// what any of them needs.
  Index own_row = 0;
};

/// The numbers in which rods' rules may differ: first those of which less is stricter, and then the others.
inline constexpr std::array own_rule_fields{
    &StepRule::longest,      &StepRule::error_per_time,    &StepRule::twist_decay_rate,
    &StepRule::least_motion, &StepRule::bending_foresight, &StepRule::twisting_foresight,
    &StepRule::shortest,     &StepRule::newton_step,       &StepRule::twist_lever,
    &StepRule::most_turn,    &StepRule::most_error};
inline constexpr int lesser_rule_fields = 8;
/// A rod's own rule has a row for each of those, and then these.
enum OwnRuleRow { own_tension = own_rule_fields.size(), own_corrections, own_rule_rows };

using RuleRows = std::array<double, own_rule_rows>;
RuleRows rows_of(const StepRule& rule);
/// The rule with these numbers.
StepRule with_rows(StepRule rule, const RuleRows& rows);

}  // namespace metachron
