#pragma once

#include "carpet/settings.hpp"
#include "physics/beat/settings.hpp"
#include "physics/contact_settings.hpp"
#include "physics/fluid/settings.hpp"
#include "physics/user_force.hpp"
#include "rod/loads.hpp"
#include "rod/settings.hpp"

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
};

}  // namespace metachron
