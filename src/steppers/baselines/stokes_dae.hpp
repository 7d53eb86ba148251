#pragma once

#include "physics/stokes/solve/flow_solver.hpp"
#include "steppers/baselines/rod_dae.hpp"

namespace metachron {

/// The implicit baseline's equations for rods that feel each other. The velocities are among its unknowns,
/// so each residual first solves for the ambient flow that goes with them.
class StokesDae : public baseline::RodDae {
 public:
  /// The residual is differenced to apply the Jacobian, so it must be far more exact than the step.
  static constexpr double flow_tolerance = 1e-12;

  /// Collective.
  StokesDae(const Problem& problem, const Carpet& carpet);

  std::string name() const override { return RodDae::name() + ", " + flow_.method(); }
  bool couples_rods() const override { return true; }
  void prepare(double time, std::span<const double> x, std::span<const double> rate) override;

 private:
  const Carpet& carpet_;
  FlowSolver flow_;
  std::vector<Drag> lone_drags_;  ///< of all segments
  std::vector<Triple> solved_;    ///< the last ambient flow that converged
};

}  // namespace metachron
