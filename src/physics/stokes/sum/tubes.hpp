#pragma once

#include <vector>

#include "support/types.hpp"

namespace metachron {

/// The points from `first` up to `last`.
struct Stretch {
  Index first, last;
};

/// Finds neighbours. Points are sorted into square tubes along x, and by x within a tube, so the
/// neighbours of any place are a few unbroken stretches.
class Tubes {
 public:
  Tubes(std::span<const Triple> points, double width);

  /// The points' indices, in sorted order.
  const std::vector<Index>& order() const { return order_; }

  /// Appends stretches of the sorted order that hold every point within `reach` of a box.
  void find(const Triple& low, const Triple& high, double reach, std::vector<Stretch>& stretches) const;

 private:
  using Cell = std::array<Index, 2>;  ///< along y and z
  struct Tube {
    Cell cell;
    Stretch points;
  };

  Index cell_of(double coordinate) const;

  double width_;
  std::vector<Index> order_;
  std::vector<double> x_;
  std::vector<Tube> tubes_;  ///< those with points, ascending
};

}  // namespace metachron
