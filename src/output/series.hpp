#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "parallel/ranks.hpp"
#include "simulation/observer.hpp"

namespace metachron {

/// The table of series.csv: the time, and named columns. A checkpoint holds each column as a part of its
/// own, so columns can be added without a new format.
class Series {
 public:
  /// Before there is any row.
  void add_columns(const std::vector<std::string>& names);

  /// Begins a row of zeros.
  void open_row(double time);
  /// Sets a value of that row. The first rank's counts.
  void set(std::string_view name, double value);
  /// Collective. Adds the row to the table.
  void close_row(const Ranks& ranks);

  const std::vector<double>& times() const { return times_; }
  const std::vector<double>& column(std::string_view name) const { return columns_[index_of(name)]; }
  /// Of a column that is never negative, leaving out the rows in which it was not measured.
  double largest(std::string_view name) const;

  std::string text() const;
  std::string line(std::size_t row) const;

  void save(StateParts& parts) const;
  /// NaN stands for "not measured": in the earlier rows of a column that the checkpoint lacks, and in the
  /// later rows of one that only the checkpoint has.
  void restore(const StateParts& parts);

 private:
  std::size_t index_of(std::string_view name) const;

  std::vector<std::string> names_;
  std::size_t measured_columns_ = 0;  ///< the rest come from a checkpoint
  std::vector<double> times_;
  std::vector<std::vector<double>> columns_;
  double open_time_ = 0;
  std::vector<double> open_row_;
};

}  // namespace metachron
