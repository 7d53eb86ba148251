// The potentials r = f + i g of the closed form, which are the centreline. With e = exp(i C), the slope ∂s r
// and the base point r(s = 0) depend on u alone:
//
//   d slope / du = −i A C′ e,   d base / du = B′ e,   r = base + s (slope + A e).
#pragma once

#include "paper/plane.hpp"
#include "paper/table.hpp"

namespace metachron::paper {

/// A shift and a tilt: the line base + s · slope.
struct Pose {
  Complex base;
  Complex slope;

  friend Pose operator-(const Pose& a, const Pose& b) { return {a.base - b.base, a.slope - b.slope}; }
};

inline Complex displacement(const Pose& pose, double s, double a, Complex e) {
  return pose.base + s * (pose.slope + a * e);
}

class Potentials {
 public:
  Potentials(const Function& a, const Function& b, const Function& c, Interval range);

  /// The base and slope, both integrated from the lower end of the range.
  Pose at(double u) const;

  /// Their averages over the range.
  Pose mean() const;

 private:
  Interval range_;
  Table base_;
  Table slope_;
};

}  // namespace metachron::paper
