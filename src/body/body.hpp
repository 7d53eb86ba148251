#pragma once

#include <optional>

#include "body/shape.hpp"
#include "rod/base.hpp"
#include "support/box.hpp"

namespace metachron {

/// How a point lies to a surface.
struct Clearance {
  double distance = infinity;  ///< negative on the side without fluid
  Triple normal{0, 0, 1};      ///< along which that distance grows
  int body = -1;
};

/// A rigid surface in its place, with the fluid on one side.
class Body {
 public:
  /// `axes` are those of its frame. If it `holds_fluid`, the fluid and the rods are inside.
  Body(std::shared_ptr<const Shape> shape, const Triple& position, const BaseAxes& axes, bool holds_fluid);

  const Shape& shape() const { return *shape_; }
  const Triple& position() const { return position_; }
  const BaseAxes& axes() const { return axes_; }
  bool holds_fluid() const { return holds_fluid_; }
  /// Around its triangles, in the laboratory's frame.
  const Box& box() const { return box_; }
  /// Whether a wall z = 0 would cut it.
  bool reaches_under_wall() const { return box_.low[2] < -1e-6 * box_.side(2); }
  /// The unit quaternion (w, x, y, z) that turns the laboratory's axes into its own.
  std::array<double, 4> orientation() const;

  Triple into_own(const Triple& point) const;
  Triple into_laboratory(const Triple& point) const;

  // These take and give the laboratory's frame.
  Clearance clearance(const Triple& point) const;
  /// Into the fluid, at a point of the surface, as in Shape::outward.
  Triple normal(const Triple& point, double blur) const;

 private:
  std::shared_ptr<const Shape> shape_;
  Triple position_;
  BaseAxes axes_;
  bool holds_fluid_;
  Box box_;
};

/// All bodies of a run, which repeat with a periodic carpet or a tube.
struct Bodies {
  std::vector<Body> all;
  std::optional<Pair> period;

  bool empty() const { return all.empty(); }
  int size() const { return static_cast<int>(all.size()); }
  /// The one that holds the fluid, if any does.
  const Body* vessel() const;
  Box box() const;

  /// The periodic image of a point that is nearest to a body's centre.
  Triple image_near(int body, const Triple& point) const;
  /// From one body. It is left infinite if that is quicker, and it exceeds `reach`.
  Clearance clearance(int body, const Triple& point, double reach = infinity) const;
  /// The least of all bodies', leaving out the one that is `skipped`.
  Clearance least_clearance(const Triple& point, double reach = infinity, int skipped = -1) const;
};

}  // namespace metachron
