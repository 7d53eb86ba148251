// Small motions about a shape at rest obey M ẍ + C ẋ + (E + L) x = 0, with E for the springs and L for the
// stiffness that the loads add. It is projected on smooth shapes, and x ∼ exp(λ t) grows if Re λ > 0.
#include "rod/stability.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>

#include "rod/scales.hpp"
#include "rod/small_motions.hpp"

namespace metachron {
namespace {

using Eigen::MatrixXd;

/// With this share of the loads. It solves for ν = 1/λ, so that what has no mass or no damping gives ν = 0.
Instability find_growth(const SmallMotions& system, double share, double time_unit) {
  // Parts of the largest |ν| that cannot be told from rounding.
  constexpr double least_size = 1e-4, least_growth = 1e-7;
  const Index size = system.springs.rows(), order = system.mass.isZero(0) ? 1 : 2;
  const Eigen::PartialPivLU<MatrixXd> stiffness(system.springs + share * system.loads);
  MatrixXd companion = MatrixXd::Zero(order * size, order * size);
  companion.topLeftCorner(size, size) = stiffness.solve(MatrixXd(system.damping / -time_unit));
  if (order == 2) {
    companion.topRightCorner(size, size) = stiffness.solve(MatrixXd(system.mass / -(time_unit * time_unit)));
    companion.bottomLeftCorner(size, size).setIdentity();
  }
  const Eigen::EigenSolver<MatrixXd> solver(companion, false);
  if (solver.info() != Eigen::Success) return Instability::none;

  const double largest = solver.eigenvalues().cwiseAbs().maxCoeff();
  Instability found = Instability::none;
  for (const std::complex<double>& nu : solver.eigenvalues()) {
    if (std::abs(nu) < least_size * largest || nu.real() < least_growth * largest) continue;
    if (std::abs(nu.imag()) < least_size * nu.real()) return Instability::buckling;
    found = Instability::flutter;
  }
  return found;
}

bool has_potential(const Scales& scales) {
  return scales.follower_force + scales.tip_moment + scales.shear == 0;
}

Instability instability_of(const Chain& chain, const Scales& scales, const LinearRod& rod, double share,
                           double flutter_share) {
  const SmallMotions system = project_on_shapes(chain, rod);
  const Instability found = find_growth(system, share, scales.bending.time());
  // Loads that have a potential cannot drive an oscillation, and buckle the rod whatever its drag.
  if (has_potential(scales)) return found == Instability::buckling ? found : Instability::none;
  if (found == Instability::none || flutter_share == 1) return found;
  return find_growth(system, share * flutter_share, scales.bending.time());
}

}  // namespace

Rest examine_rest(const Chain& chain, const RodPlace& place, std::span<const Triple> rotations, double slack,
                  double flutter_share) {
  std::vector<Triple> moments(rotations.size());
  double sharpest = 0;
  for (int j = 0; j < chain.segments(); ++j) {
    const Link& link = chain.links[j];
    for (int c = 0; c < 3; ++c)
      moments[j][c] = (c < 2 ? link.bending : link.twisting) * (rotations[j][c] - chain.beat.row(c, 0)[j]);
    sharpest = std::max(sharpest, std::hypot(rotations[j][0], rotations[j][1]));
  }
  LinearRod rod;
  rod.linearise(chain, {place, rotations, moments});
  double bending_left = 0, twisting_left = 0;
  for (int j = 0; j < chain.segments(); ++j) {
    const LinearSegment& segment = rod.segments[j];
    const Eigen::Vector3d left = segment.load_moment - segment.moment;
    bending_left += (segment.across * left).norm() / chain.links[j].bending;
    twisting_left += std::abs(segment.tangent.dot(left)) / chain.links[j].twisting;
  }

  const Scales scales(chain);
  slack *= 1 + scales.all_loads();
  Rest rest{.is_balanced = bending_left + twisting_left <= slack};
  const bool only_twists = bending_left <= slack && sharpest * chain.segments() <= slack;
  if (!(rest.is_balanced || only_twists) || scales.all_loads() == 0) return rest;

  // The margin covers the error of the grid, and a buckled column's freedom to turn about its axis.
  const double grid_error = (has_potential(scales) ? 2.0 : 8.0) / (chain.segments() * chain.segments());
  const double share = 1 / (1.005 + sharpest * sharpest + grid_error);
  if (rest.is_balanced) {
    rest.instability = instability_of(chain, scales, rod, share, flutter_share);
    return rest;
  }
  // A twist that is still under way is given the benefit of the doubt: none of it, and all.
  for (const double twisted : {0, 1}) {
    for (LinearSegment& segment : rod.segments) segment.moment = twisted * segment.load_moment;
    rest.instability = instability_of(chain, scales, rod, share, flutter_share);
    if (rest.instability == Instability::none) break;
  }
  return rest;
}

}  // namespace metachron
