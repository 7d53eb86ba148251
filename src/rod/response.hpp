#pragma once

#include <span>

#include "rod/exchange.hpp"
#include "rod/surroundings.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// How this rank's rods answer further flows within one step, from the factors that the sweep has left.
///
/// An added flow δ pushes each midpoint with Z δ and so moves it by v. The segment then takes the force
/// Z (δ − v) from the fluid. That is B⁻¹ δ, where B = Z⁻¹ + C, and C is the rod's own compliance over the
/// step. It is symmetric and positive definite. A force p on the midpoints acts like the flow Z⁻¹ p.
///
/// All is in single precision, so it serves to find corrections. It works on fields in packs of its own:
/// [segment][component][lane], aligned, in the carpet's frame.
class RodResponse {
 public:
  /// `drag` is Z, for each whole segment. `has_phase` says whether the rods' phases feel the load.
  RodResponse(Index rods, std::span<const Drag> drag, bool has_phase);

  static double bytes_per_rod(int segments);

  Index rods() const { return rods_; }
  int segments() const { return static_cast<int>(drag_.size()); }
  int width() const { return width_; }
  Index packs() const { return (rods_ + width_ - 1) / width_; }
  Index field_size() const { return Index{3} * segments() * width_; }
  /// The forces that it gives are over this drag.
  double drag_unit() const { return drag_unit_; }

  /// Takes the rods from `first` on out of a table with FactorLayout's rows and `lanes` columns.
  void keep(Index first, const double* factors, int lanes);
  /// For rods whose motion is given, so that C vanishes.
  void hold(std::span<const Triple> tangents);

  /// Where a pack's factors begin, for a caller that has time to fetch them into the cache.
  const float* factors(Index pack) const { return &factors_[pack * rows_ * width_]; }

  /// Turns a pack's δ into B⁻¹ δ.
  void respond(Index pack, float* field);

  /// Multiplies the parts along the tangents, and across them, by matrices over the segments.
  void filter(Index pack, const float* along, const float* across, float* field);

  // Between a pack's field and an array of all segments, rod by rod.
  void read(Index pack, std::span<const Triple> values, double factor, float* field) const;
  void write(Index pack, const float* field, double factor, std::span<Triple> values) const;

 private:
  float* column(Index rod) { return &factors_[rod / width_ * rows_ * width_ + rod % width_]; }

  Index rods_;
  int width_;
  Index rows_;
  bool has_phase_;
  double drag_unit_;
  std::vector<std::array<float, 2>> drag_;  ///< along and across
  std::vector<double> row_scales_;          ///< bring the factors to the unit of drag
  AlignedVector<float> factors_, scratch_;
};

}  // namespace metachron
