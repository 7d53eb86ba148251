// A carpet's Dae in PETSc's TS. By default: variable-step BDF2, Newton's method with the exact Jacobian,
// which serves two iterations, and block LU. Rods do not straddle ranks and the band has no holes, so block
// Jacobi with ILU(0) is that direct solve, at O(N) a rod; block_thomas.hpp does the same faster for the full
// rod. PETSc's options override all of it.
#pragma once

#include <petscts.h>

#include <memory>

#include "carpet/carpet.hpp"
#include "parallel/petsc.hpp"
#include "steppers/baselines/dae.hpp"

namespace metachron::baseline {

/// Every member but the accessors is collective.
class Integrator {
 public:
  /// With an `error_per_step` of zero it takes the steps that it is given.
  Integrator(Dae& dae, const Carpet& carpet, double error_per_step);
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;

  TS ts() const { return ts_; }
  Vec state() const { return state_; }
  Vec last_residual() const { return residual_; }
  bool controls_error() const { return controls_error_; }
  /// The value of -ts_dt, or zero.
  double requested_step() const { return requested_step_; }
  std::string method() const;

  struct Step {
    bool succeeded;
    double end;       ///< short of the time asked for if the step had to be cut
    double proposal;  ///< for the next step
  };
  /// Errors are accepted in a step that is only `shortest` long, so that a jolt at the start can pass.
  Step step(double time, double length, double shortest);

  /// The largest weighted difference between the state and another.
  double distance_from(Vec other) const;
  /// From now on, allows this share of the error, unless -ts_atol has set it.
  void allow_share(double share);

  /// Makes these the last states, oldest first, as if the integrator had stepped through them.
  void resume(std::span<const Vec> states, std::span<const double> times, Index steps);

 private:
  void create_matrix();
  void configure(double error_per_step);
  void assemble(double time, Vec x, Vec rate, double shift, Mat matrix);
  void form_residual(double time, Vec x, Vec rate, Vec f);
  SNESConvergedReason judge(SNES snes, PetscInt iteration, double residual_norm);

  Dae& dae_;
  const Carpet& carpet_;
  Dae::Shape shape_;
  std::vector<double> weights_;
  std::vector<double> band_;
  Vector state_, residual_;
  Vector tolerances_;  ///< of each unknown, for the whole share
  PetscHandle<Mat, MatDestroy> matrix_;
  PetscHandle<TS, TSDestroy> ts_;
  bool controls_error_ = false;
  bool viewed_ = false;
  double requested_step_ = 0;
  double assembled_shift_ = 0;
  double first_update_ = 0, last_update_ = 0;
  Vec replayed_ = nullptr;  ///< while resuming, the state at which the step must end
};

}  // namespace metachron::baseline
