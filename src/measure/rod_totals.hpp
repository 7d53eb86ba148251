#pragma once

#include "measure/mean_flows.hpp"
#include "output/instrument.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The volume per time that a rod drives along x and y if there is no top. A force F at the height z above a
/// no-slip wall drives the flux z F / (π μ) through a plane across it.
Pair flow_rate_of(const RodSample& rod, double viscosity);

/// Throws Error (numerics) unless the rod is finite.
void require_finite(const RodSample& rod, const Pair& flow_rate, Index number, double time);

/// Adds to the series the sums over the carpet, the mean flow that follows from them, and the tip of rod 0.
class RodTotals : public Instrument {
 public:
  RodTotals(const Problem& problem, const Carpet& carpet);

  std::vector<std::string> columns() const override;
  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void note(Index local, const RodSample& rod) override;
  void conclude(Series& series, double time) override;

 private:
  /// In the order of the columns.
  enum Sum {
    energy,
    elastic_energy,
    kinetic_energy,
    power,
    flow_rate_x,
    flow_rate_y,
    tip_x,
    sums = tip_x + 3
  };

  const Carpet& carpet_;
  double viscosity_;
  double area_;
  std::optional<MeanFlows> under_top_;
  MeanFlows::Drive drive_;
  double time_ = 0;
  std::array<double, sums> sums_{};
};

}  // namespace metachron
