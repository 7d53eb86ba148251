#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formula/formula.hpp"
#include "support/box.hpp"

namespace metachron {

/// A surface that keeps the tracers which touch it.
struct Absorber {
  enum Kind { wall, top, mucus, rods, bodies } kind;
  int body = -1;     ///< if it is one body alone
  std::string name;  ///< in the series
};

/// The keys of the deck's [fluid] that concern its tracers.
struct TracerSettings {
  std::vector<Triple> listed;
  Index random = 0;

  // Where the random ones start. The formulas are in x, y and z.
  std::optional<Box> box;
  std::optional<Formula> region, label;

  double diffusivity = 0;     ///< L²/T
  double radius = 0;          ///< L
  double settling_speed = 0;  ///< L/T, toward −z
  std::vector<Absorber> absorbers;
  /// Whether they stand for what an absorbing body takes from an endless supply, and so start on that body.
  bool has_supply = false;

  Index count() const { return std::ssize(listed) + random; }
  /// Whether they can reach a surface, which a point that only follows the flow cannot.
  bool are_particles() const {
    return diffusivity > 0 || radius > 0 || settling_speed != 0 || !absorbers.empty();
  }
  /// Whether the run reports their statistics.
  bool are_counted() const { return are_particles() || box || region || label; }
};

}  // namespace metachron
