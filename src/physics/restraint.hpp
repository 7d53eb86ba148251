#pragma once

#include <span>

#include "support/types.hpp"

namespace metachron {

/// Forces with which one term answers the motion that another's solve tries out, in a linear model. Rods that
/// press on each other give way far less than they would alone, and terms that took turns without this would
/// diverge.
///
/// Its members are collective.
class Restraint {
 public:
  virtual ~Restraint() = default;

  /// Replaces a change of the midpoints' velocities by the further change that its answer causes.
  virtual void answer(std::span<Triple> velocities) = 0;
  /// Adds a multiple of the last answer's forces to those of its term.
  virtual void keep_answer(double factor) = 0;
};

}  // namespace metachron
