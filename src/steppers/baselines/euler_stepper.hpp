#pragma once

#include "parallel/petsc.hpp"
#include "steppers/baselines/recurrence.hpp"
#include "steppers/baselines/sampled_stepper.hpp"

namespace metachron::baseline {

/// Runs a Recurrence on a carpet, in place in a PETSc vector, with equal steps from one target to the next.
class EulerStepper : public SampledStepper {
 public:
  /// Collective.
  EulerStepper(std::shared_ptr<Recurrence> scheme, const TimeSettings& settings, const Carpet& carpet);

  static Footprint footprint(const Recurrence& scheme, const TimeSettings& settings);

  Progress advance(double target) override;
  Progress progress() const override;
  std::string kernel() const override;

  void sample(Index local, RodSample& sample) const override;
  Index record_size() const override { return entries + size_; }
  void save(Index local, std::span<double> record) const override;
  void load(Index local, std::span<const double> record) override;

 private:
  /// A leg is the way from `origin` to `goal` in `pieces` steps, of which so many are `done`.
  enum Entry { time, steps, origin, goal, pieces, done, entries };
  using Clock = std::array<double, entries>;

  /// Collective. Ranks without rods have loaded no record.
  Clock shared_clock() const;
  void plan_leg(double target);

  std::shared_ptr<Recurrence> scheme_;
  const Carpet& carpet_;
  Index size_;
  bool step_is_given_;
  double longest_step_ = 0;
  Vector state_;
  Clock clock_{};
};

}  // namespace metachron::baseline
