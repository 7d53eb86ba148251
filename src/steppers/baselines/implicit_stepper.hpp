#pragma once

#include "steppers/baselines/integrator.hpp"
#include "steppers/baselines/sampled_stepper.hpp"

namespace metachron::baseline {

/// The implicit baseline: the whole carpet is one system, so all rods take the same steps.
class ImplicitStepper : public SampledStepper {
 public:
  /// Collective.
  ImplicitStepper(std::shared_ptr<Dae> dae, const TimeSettings& settings, const Carpet& carpet);

  static Footprint footprint(const Dae& dae, const TimeSettings& settings);

  Progress advance(double target) override;
  Progress progress() const override;
  void forget_history() override;
  std::string kernel() const override;

  void sample(Index local, RodSample& sample) const override;
  Index record_size() const override;
  void save(Index local, std::span<double> record) const override;
  void load(Index local, std::span<const double> record) override;

  const Integrator& integrator() const { return integrator_; }

 private:
  /// Is shown each rod's unknowns at the two ends of a step.
  virtual void note_step(Index /*local*/, double /*step*/, std::span<const double> /*before*/,
                         std::span<const double> /*after*/) {}

  /// BDF2 and its error estimate reach back this many states before the present one.
  static constexpr int depth = 2;

  /// What a record holds ahead of its states. Times go from the oldest to the present.
  enum Entry { oldest_time, time = depth, next_step, steps, stalls, entries };
  using Clock = std::array<double, entries>;

  /// Collective. Ranks without rods have loaded no record.
  Clock shared_clock() const;
  void resume();
  /// Collective. Ties the error allowed to the size of the motion.
  void follow_motion();
  void step_toward(double target);
  Vec state(int slot) const { return slot == depth ? integrator_.state() : Vec(history_[slot]); }

  std::shared_ptr<Dae> dae_;
  const Carpet& carpet_;
  std::size_t size_;
  Dae::Pace pace_;
  Integrator integrator_;
  std::array<Vector, depth> history_;
  Vector start_;  ///< the state at time zero
  Clock clock_{};
  bool loaded_ = false;
};

}  // namespace metachron::baseline
