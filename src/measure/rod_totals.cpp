#include "measure/rod_totals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace metachron {

void require_finite(const RodSample& rod, const Totals& rates, Index number, double time) {
  const Triple& tip = rod.position.back();
  // Every number of the rod has gone into one of these.
  if (std::isfinite(rod.elastic_energy + rod.kinetic_energy + rod.power + rates[Totals::moment_x] +
                    rates[Totals::moment_y] + tip[0] + tip[1]))
    return;
  throw Error(ExitCode::numerics,
              fmt::format("rod {} is not finite at t = {:.9g}. Check the deck's values and their units.",
                          number, time));
}

RodTotals::RodTotals(const Problem& problem, const Carpet& carpet)
    : carpet_(carpet),
      flows_(problem),
      lever_(lever_of(problem)),
      pressure_gradient_(problem.fluid.pressure_gradient) {}

std::vector<std::string> RodTotals::columns() const {
  std::vector<std::string> names = flows_.names();
  if (carpet_.total_rods() == 0) return names;
  // The released order has the tip after the flow rate.
  names.insert(names.begin() + (flows_.has("flow_rate_x") ? 2 : 0), {"tip_x", "tip_y", "tip_z"});
  names.insert(names.begin(), {"energy", "elastic_energy", "kinetic_energy", "power"});
  return names;
}

std::vector<FrameArray> RodTotals::measure(const RodSource& rods, double time) {
  time_ = time;
  sums_ = {};
  rates_ = surface_rates(rods, lever_);
  return {};
}

void RodTotals::note(Index local, const RodSample& rod) {
  const Index number = carpet_.numbers()[local];
  const Totals rates = rates_of(rod, lever_);
  rates_ = rates_.plus(1, rates);
  sums_[energy] += rod.elastic_energy + rod.kinetic_energy;
  sums_[elastic_energy] += rod.elastic_energy;
  sums_[kinetic_energy] += rod.kinetic_energy;
  if (number == 0) std::ranges::copy(rod.position.back(), sums_.begin() + tip_x);
  require_finite(rod, rates, number, time_);
}

void RodTotals::conclude(Series& series, double /*time*/) {
  constexpr std::array names{"energy", "elastic_energy", "kinetic_energy", "tip_x", "tip_y", "tip_z"};
  carpet_.ranks().reduce(sums_, MPI_SUM);
  carpet_.ranks().reduce(rates_.values, MPI_SUM);
  for (const auto& [name, value] : flows_.values(rates_, pressure_gradient_)) series.set(name, value);
  if (carpet_.total_rods() == 0) return;
  for (std::size_t c = 0; c < sums_.size(); ++c) series.set(names[c], sums_[c]);
  series.set("power", rates_[Totals::work]);
}

}  // namespace metachron
