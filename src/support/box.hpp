#pragma once

#include "support/rectangle.hpp"

namespace metachron {

/// A box whose edges run along the axes. It starts empty. Where space repeats, it does so along x and y.
struct Box {
  Triple low{infinity, infinity, infinity};
  Triple high{-infinity, -infinity, -infinity};

  bool is_empty() const { return low[0] > high[0]; }
  double side(int axis) const { return high[axis] - low[axis]; }
  double middle(int axis) const { return (low[axis] + high[axis]) / 2; }
  /// Of equal sides, y comes first, since the rods of a row lie side by side in the frames.
  int longest_axis() const {
    const int flat = side(0) > side(1) ? 0 : 1;
    return side(2) > side(flat) ? 2 : flat;
  }
  Rectangle shadow() const { return {{low[0], low[1]}, {high[0], high[1]}}; }

  void include(const Triple& point) { include(Box{point, point}); }
  void include(const Box& other) {
    for (int c = 0; c < 3; ++c) {
      low[c] = std::min(low[c], other.low[c]);
      high[c] = std::max(high[c], other.high[c]);
    }
  }
  Box widened(double margin) const {
    return {{low[0] - margin, low[1] - margin, low[2] - margin},
            {high[0] + margin, high[1] + margin, high[2] + margin}};
  }
  Box shifted(const Triple& shift) const {
    return {{low[0] + shift[0], low[1] + shift[1], low[2] + shift[2]},
            {high[0] + shift[0], high[1] + shift[1], high[2] + shift[2]}};
  }
  /// Boxes that only touch meet too.
  bool meets(const Box& other) const {
    const auto gap = [&](int c) { return std::max(low[c] - other.high[c], other.low[c] - high[c]); };
    return std::max(std::max(gap(0), gap(1)), gap(2)) <= 0;
  }
};

/// Of points or of boxes.
template <class Items>
Box box_around(const Items& items) {
  Box box;
  for (const auto& item : items) box.include(item);
  return box;
}

/// Whether some image of one meets the other.
inline bool images_meet(const Box& from, const Box& onto, const std::optional<Pair>& period) {
  return from.low[2] <= onto.high[2] && onto.low[2] <= from.high[2] &&
         images_meet(from.shadow(), onto.shadow(), period);
}

}  // namespace metachron
