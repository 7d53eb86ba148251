#pragma once

#include <vector>

#include "support/box.hpp"

namespace metachron {

/// Numbers points cell by cell, in rows along x, so that those near any place are a few unbroken runs. Space
/// between clumps of points takes no cells, so the search stays linear however far apart they are.
class Cells {
 public:
  /// For searches that reach about `reach` around a point. The numbers begin with `first`.
  Cells(std::span<const Triple> points, double reach, int first);

  const std::vector<int>& numbers() const { return numbers_; }

  /// Calls `visit(first, last)` for runs of numbers that hold all points within the box.
  template <class Visit>
  void for_each_run(const Box& box, Visit visit) const {
    if (!box.meets(box_)) return;
    const int left = axes_[0].first_from(box.low[0]), right = axes_[0].end_at(box.high[0]);
    const int front = axes_[1].first_from(box.low[1]), back = axes_[1].end_at(box.high[1]);
    for (int layer = axes_[2].first_from(box.low[2]), top = axes_[2].end_at(box.high[2]); layer < top;
         ++layer) {
      for (int row = front; row < back; ++row) {
        const int* starts = &starts_[(Index{layer} * axes_[1].count() + row) * axes_[0].count()];
        visit(starts[left], starts[right]);
      }
    }
  }

 private:
  /// Even slices across one axis, of which only those that hold points count.
  struct Axis {
    Axis() = default;
    Axis(std::span<const Triple> points, int axis, const Box& box, double width);

    int count() const { return before.back(); }
    int first_from(double coordinate) const { return before[slice_of(coordinate)]; }
    int end_at(double coordinate) const { return before[slice_of(coordinate) + 1]; }
    int slice_of(double coordinate) const {
      return static_cast<int>(std::clamp((coordinate - low) * per_length, 0.0, last_slice));
    }

    double low = 0, per_length = 0, last_slice = 0;
    std::vector<int> before{0};  ///< each slice, how many count
  };

  Box box_;
  std::array<Axis, 3> axes_;
  std::vector<int> starts_, numbers_;
};

}  // namespace metachron
