// The sequence of shapes that periodic A and C fix. With y = A(u) s + u, e = exp(i C) and w = dy/dt,
//
//   υ = w V,  V = e;   ω = w Ω,  Ω = e A C′ / (A′s + 1);   κ = K = −A Ω.
#pragma once

#include "paper/potentials.hpp"
#include "paper/problem.hpp"

namespace metachron::paper {

struct WhirlPoint {
  Complex position;   ///< x + i y, from the root
  Complex rotation;   ///< the potential p, with K = ∂s p and Ω = ∂y p
  Complex direction;  ///< V
  Complex turning;    ///< Ω
  Complex curvature;  ///< K
};

/// What the balance laws need besides. Subscripts are partial derivatives in s and y.
struct WhirlDerivatives {
  Complex direction_y;
  Complex turning_y;
  Complex curvature_y;
  Complex curvature_s;
  Complex curvature_ss;
  Complex curvature_sy;
};

class Whirl {
 public:
  explicit Whirl(const ReducedProblem& problem);

  /// Over the beat from y = 0, the base is centred on the root and points along +z on average.
  WhirlPoint at(double s, double y) const;
  WhirlDerivatives derivatives(double s, double y) const;

  /// Fills in the fields at the nodes, and leaves the energies.
  void sample(Tempo tempo, RodSample& sample) const;

  /// The shift and tilt that each beat leaves behind. Periodic A and C repeat κ, ω and υ, but the centreline
  /// only if ∮ e du = ∮ A′ e du = 0. Both hold if the winding is odd and A and C have only even harmonics.
  const Pose& drift() const { return drift_; }

 private:
  std::array<double, 4> a(double u) const;
  std::array<double, 4> c(double u) const;
  double characteristic(double s, double y) const;

  ReducedProblem problem_;
  double period_;
  Interval a_bounds_;
  Potentials potentials_;
  Pose centre_;
  Pose drift_;
};

}  // namespace metachron::paper
