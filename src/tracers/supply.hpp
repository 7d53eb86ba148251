// What a body absorbs from an endless supply.
//
// The concentration c is 1 far away and 0 on the body. So the deficit 1 − c is what the body would give off,
// if it were held at 1 in clean fluid, and tracers can carry that. They need no outer boundary, and none is
// spent on fluid that never comes near. Each starts at the small distance ε from the body, which takes most
// of them back. The share S that is still free after the time t is the mean of c at that distance, t after
// the body began to absorb. Strictly that holds in the reversed flow, but the total flux is the same in both
// (Brenner 1967). So
//
//   flux = D S √(A₀ A₁) / ε,
//
// where A₀ and A₁ are the areas of the absorbing surface and of the one on which tracers start.
#pragma once

#include "tracers/scales.hpp"

namespace metachron {

class Supply {
 public:
  Supply(const Problem& problem, const TracerScales& scales);

  /// The start of a tracer, with the bodies in their present places.
  Triple place(Index number, const Bodies& bodies) const;
  /// Tracers leave evenly through the second beat, when the rods have got going. Without one they leave at
  /// once.
  double release_time(Index number) const;

  /// For the share S: the volume of fluid that the body clears in a unit of time, and the Sherwood number.
  double clearance_rate(double share) const { return rate_ * share; }
  double sherwood_number(double share) const { return rate_ * share / rate_of_sphere_; }

 private:
  const Problem& problem_;
  int body_;
  double period_, distance_ = 0;
  Triangles shell_;            ///< on which they start, in the body's frame
  std::vector<double> areas_;  ///< of its faces up to each
  double rate_ = 0, rate_of_sphere_ = 0;
};

}  // namespace metachron
