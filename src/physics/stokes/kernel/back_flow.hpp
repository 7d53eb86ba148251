#pragma once

#include <vector>

#include "parallel/ranks.hpp"
#include "physics/stokes/kernel/domain.hpp"

namespace metachron {

/// In a closed channel or tube, the Poiseuille flow that takes back the flux of some forces. By reciprocity
/// its profile is also each force's flux, so it keeps the mobility symmetric.
class BackFlow {
 public:
  /// For a periodic domain. If its unit of length is not the deck's, the viscosity is times that unit.
  BackFlow(const Domain& domain, double viscosity);

  std::vector<double> at_points(std::span<const Triple> points) const;
  /// The mean over each blob of radius one, which keeps the mobility positive definite too.
  std::vector<double> at_blobs(std::span<const Triple> lifted) const;

  /// Collective. Each list of profiles comes from one of those two.
  void add(const Ranks& ranks, std::span<const double> at_sources, std::span<const Triple> forces,
           std::span<const double> at_targets, std::span<Triple> velocities) const;

 private:
  Boundary boundary_;
  Pair factors_;  ///< along x and y
};

}  // namespace metachron
