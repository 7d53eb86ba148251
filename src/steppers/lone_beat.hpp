#pragma once

#include "physics/physics.hpp"
#include "rod/motor_onset.hpp"

namespace metachron {

/// How a rod with motors beats by itself: in its plane, under local drag and no loads.
struct LoneBeat {
  double growth_rate;  ///< of small motions, 1/T
  /// 1/T, to three digits: of the beat that it settles on, or else of small motions, or of the motors alone.
  double frequency;
  MotorCycle cycle;  ///< if that is asked for, and there is a beat

  bool beats() const { return growth_rate > 0; }
};

/// Runs such a rod for a few beats. The result is the same on all ranks, whatever their processors.
LoneBeat find_lone_beat(const Physics& physics, bool with_cycle);

MotorOnset lone_onset(const Physics& physics);

}  // namespace metachron
