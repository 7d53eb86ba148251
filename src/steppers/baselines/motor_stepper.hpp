#pragma once

#include "steppers/baselines/implicit_stepper.hpp"
#include "steppers/baselines/rod_dae.hpp"
#include "steppers/motor_output.hpp"

namespace metachron::baseline {

/// The implicit baseline for rods with motors, whose phases it measures.
class MotorStepper : public ImplicitStepper {
 public:
  /// Collective.
  MotorStepper(const std::shared_ptr<RodDae>& dae, const Problem& problem, const Carpet& carpet);

  void sample(Index local, RodSample& sample) const override;
  std::vector<TermState> term_states() const override;
  std::vector<TermColumn> term_columns() const override { return output_.columns(); }
  std::vector<TermField> term_fields() const override { return output_.fields(); }

 private:
  void note_step(Index local, double step, std::span<const double> before,
                 std::span<const double> after) override;
  double tempo(Index local) const { return rods_.root(local).tempo / motors_.motor_time; }

  const RodDae& equations_;
  const Carpet& rods_;
  Motors motors_;
  mutable std::vector<StrokeClock> clocks_;
  MotorOutput output_;
};

}  // namespace metachron::baseline
