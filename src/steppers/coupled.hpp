#pragma once

#include "physics/stokes/flow_history.hpp"
#include "physics/stokes/rod_flow.hpp"
#include "steppers/semi_analytic.hpp"

namespace metachron {

/// The semi-analytic stepper for rods that feel each other through the fluid. All rods take the same steps,
/// and in each the ambient flow is solved for with the rods' motion, since a lagged flow diverges in a
/// dense carpet.
class CoupledStepper : public SemiAnalyticStepper {
 public:
  CoupledStepper(const Problem& problem, const Carpet& carpet);

  static Footprint footprint(const Problem& problem);

  Progress advance(double target) override;
  std::string kernel() const override;
  std::map<std::string, double> figures() const override;
  RodFlow::Effort effort() const { return flow_.effort(); }

  void sample(Index local, RodSample& sample) const override;
  Index record_size() const override;
  void save(Index local, std::span<double> record) const override;
  void load(Index local, std::span<const double> record) override;
  Index earlier_record_size(int format_version) const override;
  void load_earlier(Index local, int format_version, std::span<const double> record) override;

 private:
  /// What a sweep over all rods does besides finding their velocities in the ambient flow.
  struct Pass {
    bool guesses = false;   ///< uses the guessing drag
    bool places = false;    ///< takes the geometry
    bool factors = false;   ///< gives the flow's RodResponse its factors
    bool corrects = false;  ///< uses the geometry that `rates_` lead to
    bool keeps_rates = false;
    const Outcome<double>* worst = nullptr;  ///< takes or rejects the step, by this outcome
  };

  void attempt(double target);
  Krylov::Result solve_flow(double target, bool corrects);
  void sweep(double target, const Pass& pass);
  void fill_exchange(Index first, Index last, const Pass& pass);
  void empty_exchange(Index first, Index last, const Pass& pass);
  double coming_step(double target);

  RodFlow flow_;
  FlowHistory history_;
  AlignedBuffer exchange_, factors_;  ///< of one pack
  std::vector<Triple> ambient_, velocities_, forces_, rates_;
  Outcome<double> outcome_{};  ///< the worst of this rank's rods in the last sweep
  Progress progress_;
  double attempts_ = 0, failed_solves_ = 0;
  int failures_in_a_row_ = 0;
};

}  // namespace metachron
