#include "output/series.hpp"

#include <fmt/format.h>

#include <cmath>

#include "support/error.hpp"

namespace metachron {

std::string SeriesRow::header() {
  return "time,energy,elastic_energy,kinetic_energy,power,flow_rate_x,flow_rate_y,tip_x,tip_y,tip_z,"
         "mean_flow_x,mean_flow_y,efficiency,synchrony,order_parameter,wave_vector_x,wave_vector_y,"
         "rods_on_wall,rods_crossing\n";
}

void SeriesRow::add(const RodSample& rod, Index number, double time, double viscosity) {
  // A force F at the height z above a no-slip wall drives the flux z F / (π μ) through a plane across it.
  Pair moment{};
  for (std::size_t j = 0; j < rod.force.size(); ++j) {
    const double height = (rod.position[j][2] + rod.position[j + 1][2]) / 2;
    for (int c = 0; c < 2; ++c) moment[c] += height * rod.force[j][c];
  }
  values_[energy] += rod.elastic_energy + rod.kinetic_energy;
  values_[elastic_energy] += rod.elastic_energy;
  values_[kinetic_energy] += rod.kinetic_energy;
  values_[power] += rod.power;
  values_[flow_rate_x] += moment[0] / (pi * viscosity);
  values_[flow_rate_y] += moment[1] / (pi * viscosity);
  if (number == 0) std::copy_n(rod.position.back().begin(), 3, values_.begin() + tip_x);

  // Every number of the rod has gone into one of these.
  const Triple& tip = rod.position.back();
  if (!std::isfinite(values_[energy] + values_[power] + values_[flow_rate_x] + values_[flow_rate_y] + tip[0] +
                     tip[1])) {
    throw Error(ExitCode::numerics,
                fmt::format("rod {} is not finite at t = {:.9g}. Check the deck's values and "
                            "their units.",
                            number, time));
  }
}

std::string SeriesRow::text(double time) const {
  return fmt::format("{},{}\n", time, fmt::join(values_, ","));
}

}  // namespace metachron
