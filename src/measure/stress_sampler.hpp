#pragma once

#include "measure/segments.hpp"
#include "physics/stokes/stress/stress_sum.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The fluid's stresses at one instant, at each rank's own points. All members are collective.
class StressSampler {
 public:
  /// It keeps references to the first three. The mucus must not yield.
  StressSampler(const Problem& problem, const Carpet& carpet, const RodSource& rods, double time);

  /// Zero within a body.
  std::vector<double> pressures(std::span<const Triple> points) const;
  /// The force per area along the surface that is nearest to each point, which is the wall or a body. It is
  /// zero where one of those covers another.
  std::vector<Triple> shear_stresses(std::span<const Triple> points) const;

 private:
  bool is_dry(const Triple& point) const;
  std::vector<Triple> on_wall(std::span<const Triple> points) const;
  /// At points of the bodies' surfaces.
  std::vector<Triple> on_bodies(std::span<const Triple> feet, std::span<const Clearance> sides) const;
  /// For each, the distance to the nearest segment, if that is within `reach`.
  std::vector<double> distances_from_rods(std::span<const Triple> points, double reach) const;

  const Problem& problem_;
  Ranks ranks_;
  const Bodies& bodies_;
  Segments segments_;
  double time_;
  Pair gradient_;
  StressSum sum_;
  std::vector<PointForce> sources_;
  double hair_;  ///< the triangles of a curved body may lie so deep within it
};

}  // namespace metachron
