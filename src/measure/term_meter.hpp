#pragma once

#include "output/instrument.hpp"

namespace metachron {

/// Adds the columns that a stepper's terms declare to the series.
class TermMeter : public Instrument {
 public:
  /// `rods` must outlive it.
  TermMeter(const Carpet& carpet, const RodSource& rods) : carpet_(carpet), columns_(rods.term_columns()) {}

  std::vector<std::string> columns() const override;
  void conclude(Series& series, double time) override;

 private:
  double combined(const TermColumn& column, double time) const;

  const Carpet& carpet_;
  std::vector<TermColumn> columns_;
};

}  // namespace metachron
