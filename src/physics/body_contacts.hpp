#pragma once

#include <memory>

#include "body/gaps.hpp"
#include "physics/physics.hpp"

namespace metachron {

/// A place at which a free body may press on a solid.
struct BodyContact {
  /// The first is free. The second is −1 for the wall or a top.
  std::array<int, 2> bodies;
  /// The load on each for a unit force. By the same numbers, each one's motion widens the gap.
  std::array<SixVector, 2> loads;
  double gap, film;

  double widening(std::span<const SixVector> motions) const {
    return loads[0].dot(motions[bodies[0]]) + (bodies[1] < 0 ? 0 : loads[1].dot(motions[bodies[1]]));
  }
};

/// All contacts whose gaps exceed their films by less than the sum of the two bodies' `margins`.
std::vector<BodyContact> find_body_contacts(const Bodies& bodies, const FluidSettings& fluid,
                                            std::span<const double> margins);

/// Frictionless forces that keep the free bodies apart, and off the other solids. They are so few that they
/// are solved for exactly, with a sparse factorisation.
class BodyContactForces {
 public:
  BodyContactForces();
  ~BodyContactForces();

  /// Changes the motions, so that each gap widens at its `least_rate` or more. Both lists must last.
  void solve(std::span<const BodyContact> contacts, std::span<const double> least_rates,
             std::span<const SixMatrix> mobilities, std::span<SixVector> motions);
  /// Changes a further motion, so that the contacts which press keep their gaps.
  void hold(std::span<SixVector> motions) const;

 private:
  struct Factors;

  void push(const BodyContact& contact, double force, std::span<SixVector> motions) const;
  double compliance(const BodyContact& at, const BodyContact& by) const;
  void factorise();
  /// The forces of the contacts that press, if they are to widen at these rates, or else not at all.
  std::vector<double> forces_for(std::span<const double> rates, std::span<const SixVector> motions) const;

  std::span<const BodyContact> contacts_;
  std::span<const SixMatrix> mobilities_;
  std::vector<std::size_t> pressing_;
  std::unique_ptr<Factors> factors_;
};

}  // namespace metachron
