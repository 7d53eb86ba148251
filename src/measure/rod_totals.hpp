#pragma once

#include "measure/mean_flows.hpp"
#include "output/instrument.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// Throws Error (numerics) unless the rod, which has these rates, is finite.
void require_finite(const RodSample& rod, const Totals& rates, Index number, double time);

/// Adds to the series the sums over the carpet, the mean flow that follows from them, and the tip of rod 0.
class RodTotals : public Instrument {
 public:
  RodTotals(const Problem& problem, const Carpet& carpet);

  std::vector<std::string> columns() const override;
  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void note(Index local, const RodSample& rod) override;
  void conclude(Series& series, double time) override;

 private:
  /// In the order of their columns.
  enum Sum { energy, elastic_energy, kinetic_energy, tip_x, sums = tip_x + 3 };

  const Carpet& carpet_;
  MeanFlows flows_;
  Lever lever_;
  Pair pressure_gradient_;
  double time_ = 0;
  std::array<double, sums> sums_{};
  Totals rates_;
};

}  // namespace metachron
