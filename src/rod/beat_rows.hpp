#pragma once

#include <vector>

#include "rod/curvature_series.hpp"

namespace metachron {

/// A series laid out for the kernels: one row for each component and term, along the joints.
class BeatRows {
 public:
  /// Rows are filled up with zeros to a multiple of this.
  static constexpr int block = 4;

  BeatRows() = default;
  explicit BeatRows(const CurvatureSeries& series);

  int joints() const { return joints_; }
  int terms() const { return terms_; }
  /// Whether a component depends on the phase.
  bool beats(int component) const { return beats_[component]; }
  const double* row(int component, int term) const { return &values_[start_of(component, term)]; }
  const double* zeros() const { return row(3, 0); }

 private:
  std::size_t start_of(int component, int term) const {
    return static_cast<std::size_t>(component * terms_ + term) * joints_;
  }

  int joints_ = 0;
  int terms_ = 0;
  std::array<bool, 3> beats_{};
  std::vector<double> values_;
};

}  // namespace metachron
