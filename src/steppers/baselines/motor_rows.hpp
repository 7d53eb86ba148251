// The equations of rod/motors.hpp at one segment, for the implicit baseline. BDF2 would take the n±
// themselves below zero, so its unknowns are u± = log(n± + ε). Without ε, a team that binds again after it
// was all torn off would need steps as short as its n±.
#pragma once

#include "rod/motors.hpp"

namespace metachron::baseline {

/// Rates are in 1/τ. Index 0 is the plus team.
struct MotorRows {
  /// ε
  static double offset(const Motors& motors) { return 1e-3 * motors.resting_fraction(); }
  static double unknown_of(const Motors& motors, double bound) { return std::log(bound + offset(motors)); }
  static double bound_of(const Motors& motors, double unknown) { return std::exp(unknown) - offset(motors); }

  /// `activity` is the rod's own, and `strain` its γ.
  MotorRows(const Motors& motors, double activity, double strain, double sliding_rate,
            const std::array<double, 2>& logarithms)
      : torque(-motors.sliding_stiffness * strain - motors.sliding_friction * sliding_rate),
        torque_by_rate(-motors.sliding_friction) {
    // The steps follow a team that is torn off, and cannot be shorter than the clock's rounding.
    const double shortest_stay = 1e-5 / motors.turnover();
    for (int team = 0; team < 2; ++team) {
      const double sign = team == 0 ? 1 : -1, shifted = std::exp(logarithms[team]);
      const double bound = shifted - offset(motors);
      const double load = 1 + sign * motors.speed_ratio * sliding_rate;
      const double stay = std::exp(-motors.force_ratio * load) / (1 - motors.duty_ratio);
      const double detachment = 1 / (stay + shortest_stay);
      torque_by_team[team] = -sign * activity * shifted * load;
      torque -= sign * activity * bound * load;
      torque_by_rate -= activity * bound * motors.speed_ratio;
      const double turnover = motors.duty_ratio + detachment;
      loss[team] = (turnover * bound - motors.duty_ratio) / shifted;
      loss_by_team[team] = turnover - loss[team];
      const double by_exponent = detachment * (1 - detachment * shortest_stay);
      loss_by_rate[team] = sign * motors.force_ratio * motors.speed_ratio * by_exponent * bound / shifted;
    }
  }

  /// On the sliding, per length, and its derivatives by γ̇ and the u.
  double torque, torque_by_rate;
  std::array<double, 2> torque_by_team{};
  /// −du/dt, and the same.
  std::array<double, 2> loss{}, loss_by_rate{}, loss_by_team{};
};

}  // namespace metachron::baseline
