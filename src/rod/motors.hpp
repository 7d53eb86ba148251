// The sliding-control model of Oriola, Gadêlha and Casademunt (2017). Two teams of molecular motors pull
// against each other on the sliding angle γ = ∫ (κ₂ − κ°₂) ds. With s in L, t in τ and torques per length
// in EI / L², γ feels
//
//   −μ γ − β γ̇ + μₐ [n₋ (1 − ζ γ̇) − n₊ (1 + ζ γ̇)],   where   ṅ± = η (1 − n±) − (1 − η) n± exp[f (1 ± ζ γ̇)]
//
// for the teams' bound fractions n±.
#pragma once

#include <cmath>
#include <vector>

#include "rod/stroke_clock.hpp"

namespace metachron {

/// Each rod has these numbers in its own L and EI.
struct Motors {
  double activity = 2500;          ///< μₐ
  double sliding_stiffness = 100;  ///< μ
  double sliding_friction = 0;     ///< β
  double duty_ratio = 0.14;        ///< η
  double speed_ratio = 0.3;        ///< ζ
  double force_ratio = 2;          ///< f
  double motor_time = 1;           ///< τ, T

  /// The rate at which a motor lets go if nothing slides.
  double stalled_detachment() const { return (1 - duty_ratio) * std::exp(force_ratio); }
  /// b, the rate at which the bound fractions then settle.
  double turnover() const { return duty_ratio + stalled_detachment(); }
  /// n₀, at which they settle.
  double resting_fraction() const { return duty_ratio / turnover(); }
  /// The friction of the motors that are bound at rest, against a sliding that is too quick for them.
  double resting_friction() const { return 2 * activity * speed_ratio * resting_fraction(); }
  /// Against a slow sliding, their friction is this many times that, and negative.
  double gain() const { return (1 - resting_fraction()) * force_ratio - 1; }

  /// Above this angular frequency the motors damp a small motion, whatever the rod and the fluid are.
  double highest_driven_rate() const { return turnover() * std::sqrt(std::max(gain(), 0.0)); }
  /// Below this activity they cannot drive even a rod that has no stiffness and meets no fluid.
  double least_onset() const {
    const double drive = 2 * speed_ratio * duty_ratio * gain();
    return drive > 0 ? (sliding_stiffness + sliding_friction * turnover()) / drive : HUGE_VAL;
  }

  /// The torque per length of the motors alone.
  double force(double plus, double minus, double sliding_rate) const {
    return activity * (minus - plus - speed_ratio * (plus + minus) * sliding_rate);
  }

  bool operator==(const Motors&) const = default;
};

/// A rod with motors at one moment.
struct MotorState {
  struct Site {
    double strain;  ///< of the joint at the segment's near end: c₂ − c°₂
    double plus, minus;
    double sliding_rate = 0;  ///< γ̇, in 1/τ

    bool operator==(const Site&) const = default;
  };
  std::vector<Site> segments;
  StrokeClock clock;

  bool operator==(const MotorState&) const = default;
};

/// A beat at equal steps of its phase, from zero.
struct MotorCycle {
  std::vector<MotorState> states;

  /// At rest, between those. `phase` is in cycles, from 0 to 1.
  MotorState at(double phase) const;
  bool operator==(const MotorCycle&) const = default;
};

/// The state in which a rod starts: that of the cycle, or rest if there is none.
MotorState starting_state(const Motors& motors, const MotorCycle& cycle, int segments, double phase);

}  // namespace metachron
