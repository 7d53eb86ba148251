#pragma once

#include "rod/chain.hpp"

namespace metachron {

/// The times and loads of a straight chain's first modes, by Dunkerley's sums over the joints. They hold for
/// any taper, to some ten per cent.
struct Scales {
  explicit Scales(const Chain& chain);

  struct Mode {
    double relaxing = 0;  ///< the time in which it would relax without inertia
    double swinging = 0;  ///< 1/ω without damping

    /// Of the mode when a load has made it this many times stiffer.
    double time(double stiffening = 1) const;
    /// How long it takes to forget a disturbance; infinite without damping.
    double memory() const;
  };
  Mode bending, twisting;

  /// Each load, roughly in units of one that would buckle the rod if it pressed along it.
  double fixed_force = 0, follower_force = 0, shear = 0;
  /// The turn of the tip that the tip moment would give as a bending moment.
  double tip_moment = 0;
  double all_loads() const { return fixed_force + follower_force + shear + tip_moment * tip_moment; }

  /// Roughly how far the beat's preferred shape moves the rod to and fro, in rod lengths.
  double stroke = 0;
};

}  // namespace metachron
