#pragma once

#include "steppers/chain_of.hpp"
#include "steppers/kernels.hpp"
#include "steppers/lane_order.hpp"
#include "steppers/motor_output.hpp"
#include "steppers/pack_sampler.hpp"
#include "steppers/stepper.hpp"

namespace metachron {

/// Collective.
Kernel kernel_of(const Problem& problem, const Ranks& ranks);
/// `frequency` is that of the fastest beat.
StepRule step_rule_of(const TimeSettings& time, const Chain& chain, double frequency);

/// The semi-analytic stepper for rods that do not feel each other. Each pack takes its steps while it
/// sits in cache, in place in the PETSc vector, and the ranks meet only to compare their progress.
class SemiAnalyticStepper : public Stepper {
 public:
  enum class Clocks { own, shared };
  /// Gives the rotations of a rod's joints.
  using Shapes = std::function<std::vector<Triple>(Index local)>;

  SemiAnalyticStepper(const Problem& problem, const Carpet& carpet);
  /// The chain's loads and the kernel must come from one list.
  SemiAnalyticStepper(const Problem& problem, const Carpet& carpet, Chain chain, const Kernel& kernel,
                      Clocks clocks);

  static Footprint footprint(const Problem& problem);

  Progress advance(double target) override;
  Progress progress() const override;
  void forget_history() override;
  std::string kernel() const override { return kernel_.name; }

  void sample(Index local, RodSample& sample) const override;
  void read_totals(const std::function<void(const TotalsView&)>& read) const override;
  LastBeats last_beats(Index local) const override;
  std::vector<TermColumn> term_columns() const override { return motors_.columns(); }
  std::vector<TermField> term_fields() const override { return motors_.fields(); }
  Index record_size() const override;
  void save(Index local, std::span<double> record) const override;
  void load(Index local, std::span<const double> record) override;
  std::vector<TermState> term_states() const override;
  Index earlier_record_size(int format_version) const override;
  void load_earlier(Index local, int format_version, std::span<const double> record) override;

  std::vector<Triple> rotations(Index local) const;

 protected:
  /// Of all rods.
  void set_row(Index row, double value);

  void set_shapes(const Shapes& shapes);

  /// Collective. Throws for the rod that failed first, whichever rank owns it.
  void report_failure() const;
  /// Collective. Throws if a formula keeps any rod from going on.
  void report_formula_fault() const;

  template <class Number>
  Column<Number> column_of(const LocalArray<Number>& array, Index local) const {
    return state_.column(array, order_.lane_of(local));
  }

  const Carpet& carpet_;
  Chain chain_;
  StepRule rule_;
  Kernel kernel_;
  PackVector state_;
  AlignedBuffer workspace_;
  Index attempts_per_call_;
  LaneOrder order_;
  mutable PackSampler sampler_;

 private:
  void start_rods(const Problem& problem);
  void adopt_own_rules(Clocks clocks);

  MotorOutput motors_;
};

}  // namespace metachron
