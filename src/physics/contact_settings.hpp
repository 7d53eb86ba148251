#pragma once

namespace metachron {

/// The deck's [contact].
struct ContactSettings {
  bool rods = false;     ///< whether rods are kept apart, and each from itself
  bool wall = false;     ///< whether they are kept above the wall, and below any ceiling
  double overlap = 0.1;  ///< the most that is allowed, as a share of the distance at which they touch
  /// No key sets this. While the starting shapes are eased apart, the beat stands still, and is no measure of
  /// a step.
  bool is_easing = false;

  bool is_on() const { return rods || wall; }
};

}  // namespace metachron
