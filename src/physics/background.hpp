#pragma once

#include "physics/physics.hpp"

namespace metachron {

/// The flow that there would be without the rods.
class Background {
 public:
  explicit Background(const Physics& physics);

  bool is_still() const { return is_still_; }

  /// At a point of the rod with this root. Throws Error if a formula is not finite there.
  Triple at(const Triple& point, const Pair& root, double time) const;

 private:
  bool is_still_;
  Formulas shear_rate_, flow_;
};

}  // namespace metachron
