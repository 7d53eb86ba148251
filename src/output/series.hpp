#pragma once

#include <algorithm>
#include <string>

#include "parallel/ranks.hpp"
#include "rod/sample.hpp"

namespace metachron {

/// One row of series.csv: sums over the carpet, the tip of rod 0, and what instruments add.
class SeriesRow {
 public:
  enum Column {
    energy,
    elastic_energy,
    kinetic_energy,
    power,
    flow_rate_x,
    flow_rate_y,
    tip_x,
    tip_y,
    tip_z,
    mean_flow_x,
    mean_flow_y,
    efficiency,
    synchrony,
    order_parameter,
    wave_vector_x,
    wave_vector_y,
    rods_on_wall,
    rods_crossing,
    columns
  };

  static std::string header();

  SeriesRow() = default;
  explicit SeriesRow(std::span<const double> values) {
    std::copy_n(values.begin(), columns, values_.begin());
  }
  std::span<const double> values() const { return values_; }

  /// Throws Error (numerics) if the rod is not finite.
  void add(const RodSample& rod, Index number, double time, double viscosity);

  /// Collective. Adds up the ranks' shares.
  void gather(const Ranks& ranks) { ranks.reduce(values_, MPI_SUM); }

  double operator[](Column column) const { return values_[column]; }
  double& operator[](Column column) { return values_[column]; }
  std::string text(double time) const;

 private:
  std::array<double, columns> values_{};
};

}  // namespace metachron
