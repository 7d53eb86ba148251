#pragma once

#include <vector>

#include "rod/exchange.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// The factors that the sweep has left for this rank's rods, in single precision and in packs of their own.
class RodFactors {
 public:
  RodFactors(Index rods, int segments, Freedom freedom);

  static double bytes_per_rod(int segments, Freedom freedom);

  Index rods() const { return rods_; }
  int segments() const { return segments_; }
  Freedom freedom() const { return freedom_; }
  int width() const { return width_; }
  Index packs() const { return (rods_ + width_ - 1) / width_; }

  /// Forces over this drag are velocities. It holds for the factors that are kept from now on.
  void set_drag_unit(double drag);
  double drag_unit() const { return drag_unit_; }

  /// Takes the rods from `first` on out of a table with FactorLayout's rows and `lanes` columns.
  void keep(Index first, const double* factors, int lanes);

  const float* factors(Index pack) const { return &factors_[pack * rows_ * width_]; }

 private:
  Index rods_;
  int segments_, width_;
  Freedom freedom_;
  Index rows_;
  double drag_unit_ = 1;
  std::vector<double> row_scales_;  ///< bring the factors to the unit of drag
  AlignedVector<float> factors_;
};

}  // namespace metachron
