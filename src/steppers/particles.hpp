#pragma once

#include "physics/moving_bases.hpp"
#include "physics/stokes/solve/stokes_term.hpp"
#include "steppers/stepper.hpp"

namespace metachron {

/// For a deck with free bodies and no rods. It takes the steps of LockstepStepper, on a clock of its own.
class Particles : public Stepper {
 public:
  Particles(const Problem& problem, const Carpet& carpet);

  static Footprint footprint(const Problem& /*problem*/) { return {0, 0}; }

  Progress advance(double target) override;
  Progress progress() const override;
  void forget_history() override;
  std::string kernel() const override { return flow_ ? flow_->name() : "local drag"; }
  std::map<std::string, double> figures() const override;

  const SurfaceSample* surface() const override { return flow_ ? flow_->surface() : nullptr; }
  std::vector<TermState> surface_states() const override { return surface_states_; }
  const MovingBodies* moving_bodies() const override { return &bodies_.now(); }
  std::vector<SharedState> shared_states() const override { return shared_states_; }

  // It has no rods to show.
  void sample(Index /*local*/, RodSample& /*sample*/) const override {}
  Index record_size() const override { return 1; }
  void save(Index /*local*/, std::span<double> /*record*/) const override {}
  void load(Index /*local*/, std::span<const double> /*record*/) override {}

 private:
  StepTimes step_toward(double target) const;
  double step_in_sight(double end) const;
  void attempt(double target);
  /// Returns false if the flow does not converge and a shorter step may be tried.
  bool solve(const StepTimes& step, bool may_retry);

  const Ranks ranks_;
  const TimeSettings time_;
  const FormulaTable flow_formulas_;
  MovingBases bases_;
  FreeBodies& bodies_;
  std::optional<StokesTerm> flow_;
  double last_step_ = 0, next_step_ = 0, steps_ = 0;
  int failures_in_a_row_ = 0;
  std::vector<TermState> surface_states_;
  std::vector<SharedState> shared_states_;
};

}  // namespace metachron
