#pragma once

#include <functional>

#include "parallel/krylov.hpp"
#include "physics/stokes/solve/flow_operator.hpp"
#include "physics/stokes/solve/preconditioner.hpp"

namespace metachron {

/// Finds a step's ambient flow: the FlowOperator's residual, corrected by preconditioned GMRES.
class FlowSolver {
 public:
  /// Collective. It solves to a velocity error of `tolerance`, relative.
  FlowSolver(const Carpet& carpet, const Physics& physics, double tolerance);

  static double bytes_per_rod(const Physics& physics, double tolerance);

  std::string method() const;
  const OwnDrag& drag() const { return drag_; }
  bool has_two_levels() const { return preconditioner_.has_two_levels(); }

  /// The stepper keeps it up to date with the geometry.
  RodResponse& response() { return response_; }
  FlowOperator& fluid() { return operator_; }
  const FlowOperator& fluid() const { return operator_; }
  /// Null without bodies.
  const Surface* surface() const { return surface_.get(); }
  /// How many vectors this rank's `ambient` holds.
  Index unknowns() const { return std::ssize(residual_); }

  /// Collective.
  void place(std::span<const Triple> midpoints, double time);

  /// Collective. Improves `ambient` until it is the flow that the rods' motion in it causes. `velocities`
  /// hold that motion for the first guess. `move` must bring them, and the motion of any free bodies, up to
  /// date with `ambient`; it is not called after the last correction.
  Krylov::Result solve(const std::function<void()>& move, std::span<Triple> ambient,
                       std::span<const Triple> velocities, Restraint* restraint = nullptr);

  /// The same with the cheapest sums, to a few per cent.
  Krylov::Result solve_roughly(std::span<Triple> ambient, std::span<const Triple> velocities,
                               Restraint* restraint);

  /// What all solves so far have taken. Each iteration has one sum, a rough one if there is such.
  struct Effort {
    double iterations = 0, full_sums = 0, coarse_iterations = 0;
    double placing_seconds = 0, summing_seconds = 0, preconditioning_seconds = 0;
  };
  Effort effort() const;

 private:
  Krylov::Result correct(FlowOperator::Sum sum, double error, double share, Restraint* restraint,
                         std::span<Triple> ambient);

  double tolerance_;
  FlowPlan plan_;
  OwnDrag drag_;
  RodResponse response_;
  std::unique_ptr<Surface> surface_;
  FlowOperator operator_;
  FlowPreconditioner preconditioner_;
  std::vector<Triple> residual_, correction_;
  Krylov krylov_;
  Effort effort_;
};

}  // namespace metachron
