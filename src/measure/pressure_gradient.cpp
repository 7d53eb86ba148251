#include "measure/pressure_gradient.hpp"

#include "measure/mean_flows.hpp"

namespace metachron {

Pair mean_pressure_gradient(const Problem& problem, const Carpet& carpet, const RodSource& rods) {
  const FluidSettings& fluid = problem.fluid;
  if (!(fluid.duct ? fluid.duct->is_closed : fluid.layers.is_closed)) return fluid.pressure_gradient;
  const Lever lever = lever_of(problem);
  Totals rates = surface_rates(rods, lever);
  carpet.ranks().together([&] {
    RodSample rod(problem.rod.segments);
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      rods.sample(local, rod);
      rates = rates.plus(1, rates_of(rod, lever));
    }
  });
  carpet.ranks().reduce(rates.values, MPI_SUM);
  const Figures flows = MeanFlows(problem).values(rates, fluid.pressure_gradient);
  return {flows.at("pressure_gradient_x"), fluid.duct ? 0 : flows.at("pressure_gradient_y")};
}

}  // namespace metachron
