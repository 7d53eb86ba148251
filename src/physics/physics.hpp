#pragma once

#include "body/body.hpp"
#include "carpet/settings.hpp"
#include "physics/beat/settings.hpp"
#include "physics/contact_settings.hpp"
#include "physics/fluid/settings.hpp"
#include "physics/surface_blobs.hpp"
#include "physics/user_force.hpp"
#include "rod/loads.hpp"
#include "rod/settings.hpp"
#include "rod/totals.hpp"

namespace metachron {

/// The rods, and all that acts on them.
struct Physics {
  CarpetSettings carpet;
  RodSettings rod;
  FluidSettings fluid;
  BeatSettings beat;
  LoadSettings load;
  ContactSettings contact;
  std::vector<UserForce> forces;
  Bodies bodies;
  SurfaceBlobs surface;          ///< of the bodies, in a Stokes flow
  std::optional<double> period;  ///< T; if given, means are taken over it, and not over each rod's own beat

  RodBase base() const { return carpet.table.summary.carried > 0 ? RodBase::carried : rod.base; }
  /// Whether rods or bodies leave their places; and whether any base or body moves at all.
  bool travels() const { return rod.base == RodBase::free || bodies.any_free(); }
  /// Whether nothing is held that could pump.
  bool only_swims() const {
    return travels() && (rod.base == RodBase::free || carpet.table.summary.carried == carpet.rods());
  }
  bool has_moving_bases() const { return rod.base != RodBase::clamped || bodies.any_free(); }

  /// As long and as thick as any.
  RodSettings largest_rod() const { return rod.varied(carpet.variations().most); }
  /// In the middle of their range.
  RodSettings typical_rod() const { return rod.varied(carpet.variations().middle()); }
  /// Around the bodies, and around all that the rods can reach.
  Box scene() const;
  /// The fluid that belongs in a picture of the bodies: all in a vessel, or else some way around them.
  Box around_bodies() const;

  bool has_background_flow() const {
    return fluid.shear_rate != Pair{} || load.acts("shear_rate") || load.acts("flow");
  }
};

/// What the moments of the rods' totals measure.
Lever lever_of(const Physics& physics);

}  // namespace metachron
