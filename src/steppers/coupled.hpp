#pragma once

#include "steppers/semi_analytic.hpp"
#include "stokes/rod_flow.hpp"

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

  void sample(Index local, RodSample& sample) const override;
  Index record_size() const override;
  void save(Index local, std::span<double> record) const override;
  void load(Index local, std::span<const double> record) override;
  Index earlier_record_size(int format_version) const override;
  void load_earlier(Index local, int format_version, std::span<const double> record) override;

 private:
  /// The force is kept as solved: in a dense carpet it is a small difference of large velocities.
  enum History { ambient, ambient_change, force, histories };

  void attempt(double target);
  double place(double target);
  void sweep(double target, const Outcome<double>* worst, std::span<const Triple> flow,
             std::span<Triple> velocities);
  Outcome<double> worst_outcome() const;
  Index history_size() const { return Index{3} * histories * chain_.segments(); }

  template <class Number>
  auto history(const LocalArray<Number>& array, Index local, History which) const {
    using Item = std::conditional_t<std::is_const_v<Number>, const Triple, Triple>;
    return std::span(reinterpret_cast<Item*>(array.data()) + (local * histories + which) * chain_.segments(),
                     chain_.segments());
  }

  RodFlow flow_;
  double tolerance_;
  PackVector exchange_;
  Vector history_;
  Progress progress_;
  double solves_ = 0, iterations_ = 0;
  int failures_in_a_row_ = 0;
};

}  // namespace metachron
