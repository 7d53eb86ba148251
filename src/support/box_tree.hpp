#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "support/box.hpp"

namespace metachron {

/// Finds items by the boxes around them, with Eigen's hierarchy of bounding volumes. Copies are cheap.
class BoxTree {
 public:
  explicit BoxTree(std::span<const Box> boxes = {});

  const Box& whole() const { return whole_; }

  /// These visit the items whose boxes meet a box, or a ray, and may visit a few more.
  void near(const Box& box, const std::function<void(Index item)>& visit) const;
  void along(const Triple& origin, const Triple& direction,
             const std::function<void(Index item)>& visit) const;

  /// The least of the items' distances from a point, none of which may be less than that of its box. It skips
  /// the items that cannot be the nearest.
  double least(const Triple& point, const std::function<double(Index item)>& distance) const;

 private:
  struct Hierarchy;

  std::shared_ptr<const Hierarchy> hierarchy_;
  Box whole_;
};

/// An order of points in which every run is compact, if it starts at a multiple of its length, and that is a
/// power of two.
std::vector<Index> compact_order(std::span<const Triple> points);

}  // namespace metachron
