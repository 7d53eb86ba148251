#include "measure/rod_totals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "carpet/extent.hpp"

namespace metachron {

Pair flow_rate_of(const RodSample& rod, double viscosity) {
  Pair moment{};
  for (std::size_t j = 0; j < rod.force.size(); ++j) {
    const double height = (rod.position[j][2] + rod.position[j + 1][2]) / 2;
    for (int c = 0; c < 2; ++c) moment[c] += height * rod.force[j][c];
  }
  return {moment[0] / (pi * viscosity), moment[1] / (pi * viscosity)};
}

void require_finite(const RodSample& rod, const Pair& flow_rate, Index number, double time) {
  // Every number of the rod has gone into one of these.
  const Triple& tip = rod.position.back();
  const double energy = rod.elastic_energy + rod.kinetic_energy;
  if (std::isfinite(energy + rod.power + flow_rate[0] + flow_rate[1] + tip[0] + tip[1])) return;
  throw Error(ExitCode::numerics,
              fmt::format("rod {} is not finite at t = {:.9g}. Check the deck's values and their units.",
                          number, time));
}

RodTotals::RodTotals(const Problem& problem, const Carpet& carpet)
    : carpet_(carpet),
      viscosity_(problem.fluid.viscosity),
      area_(CarpetExtent(problem.carpet, problem.rod.length).area()) {
  if (problem.fluid.layers.has_top()) under_top_.emplace(problem);
}

std::vector<std::string> RodTotals::columns() const {
  std::vector<std::string> names{"energy",      "elastic_energy", "kinetic_energy", "power",
                                 "flow_rate_x", "flow_rate_y",    "tip_x",          "tip_y",
                                 "tip_z",       "mean_flow_x",    "mean_flow_y"};
  if (under_top_) std::ranges::move(under_top_->columns(), std::back_inserter(names));
  return names;
}

std::vector<FrameArray> RodTotals::measure(const RodSource& /*rods*/, double time) {
  time_ = time;
  sums_ = {};
  drive_ = {};
  return {};
}

void RodTotals::note(Index local, const RodSample& rod) {
  const Index number = carpet_.numbers()[local];
  const Pair flow_rate = flow_rate_of(rod, viscosity_);
  sums_[energy] += rod.elastic_energy + rod.kinetic_energy;
  sums_[elastic_energy] += rod.elastic_energy;
  sums_[kinetic_energy] += rod.kinetic_energy;
  sums_[power] += rod.power;
  sums_[flow_rate_x] += flow_rate[0];
  sums_[flow_rate_y] += flow_rate[1];
  if (under_top_) drive_.add(under_top_->drive_of(rod));
  if (number == 0) std::ranges::copy(rod.position.back(), sums_.begin() + tip_x);
  require_finite(rod, flow_rate, number, time_);
}

void RodTotals::conclude(Series& series, double /*time*/) {
  carpet_.ranks().reduce(sums_, MPI_SUM);
  const std::vector<std::string> names = columns();
  for (std::size_t c = 0; c < sums_.size(); ++c) series.set(names[c], sums_[c]);
  series.set("mean_flow_x", pi * sums_[flow_rate_x] / area_);
  series.set("mean_flow_y", pi * sums_[flow_rate_y] / area_);
  if (!under_top_) return;
  carpet_.ranks().reduce(drive_.flux, MPI_SUM);
  carpet_.ranks().reduce(drive_.moment, MPI_SUM);
  for (const auto& [name, value] : under_top_->values(drive_)) series.set(name, value);
}

}  // namespace metachron
