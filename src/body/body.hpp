#pragma once

#include <algorithm>
#include <optional>
#include <string>

#include "body/resistance.hpp"
#include "body/shape.hpp"
#include "formula/formula.hpp"
#include "rod/base.hpp"
#include "support/balls.hpp"

namespace metachron {

/// How a point lies to a surface.
struct Clearance {
  double distance = infinity;  ///< negative on the side without fluid
  Triple normal{0, 0, 1};      ///< along which that distance grows
  int body = -1;
};

/// What moves a free body, besides its rods and the flow.
struct BodyDrive {
  std::string section;              ///< of the deck, for messages
  Formulas force{}, torque{};       ///< in the time and the place of its centre
  double weight = 0, buoyancy = 0;  ///< along −z and +z
  Triple centre_of_mass{};          ///< in its own frame. The buoyancy acts at the centre
  Resistance resistance{};
  double film = 0;  ///< the gap that it keeps from other solids
};

/// A rigid surface in its place, with the fluid on one side.
class Body {
 public:
  /// `axes` are those of its frame. If it `holds_fluid`, the fluid and the rods are inside.
  Body(std::shared_ptr<const Shape> shape, const Triple& position, const BaseAxes& axes, bool holds_fluid);

  /// Null if it is held.
  const BodyDrive* drive() const { return drive_.get(); }
  bool is_free() const { return drive_ != nullptr; }
  void set_free(std::shared_ptr<const BodyDrive> drive) { drive_ = std::move(drive); }

  /// The same shape, held in the laboratory's own place and axes.
  Body at_origin() const { return {shape_, {}, {}, holds_fluid_}; }
  Placement placement() const { return {position_, orientation_}; }
  /// Its box may then be larger than need be.
  void move_to(const Placement& place);

  const Shape& shape() const { return *shape_; }
  const Triple& position() const { return position_; }
  const BaseAxes& axes() const { return axes_; }
  bool holds_fluid() const { return holds_fluid_; }
  /// Around its triangles, in the laboratory's frame.
  const Box& box() const { return box_; }
  /// Whether a wall z = 0 would cut it.
  bool reaches_under_wall() const { return !is_free() && box_.low[2] < -1e-6 * box_.side(2); }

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
  Orientation orientation_;  ///< of the axes
  bool holds_fluid_;
  Box box_;
  std::shared_ptr<const BodyDrive> drive_;
};

/// All bodies of a run, which repeat with a periodic carpet or a tube.
struct Bodies {
  std::vector<Body> all;
  std::optional<Pair> period;
  /// Around each body, if there are many. `index` must follow each change of them.
  std::optional<Balls> balls{};

  void index();

  bool empty() const { return all.empty(); }
  int size() const { return static_cast<int>(all.size()); }
  bool any_free() const { return std::ranges::any_of(all, &Body::is_free); }
  int first_free() const { return static_cast<int>(std::ranges::find_if(all, &Body::is_free) - all.begin()); }
  /// The one that holds the fluid, if any does.
  const Body* vessel() const;
  Box box() const;

  /// The periodic image of a point that is nearest to a body's centre.
  Triple image_near(int body, const Triple& point) const;
  /// Visits each body that may come within the ball, and perhaps more.
  void near(const Ball& ball, const std::function<void(int body)>& visit) const;
  /// From one body. It is left infinite if that is quicker, and it exceeds `reach`.
  Clearance clearance(int body, const Triple& point, double reach = infinity) const;
  /// The least of all bodies', leaving out the one that is `skipped`.
  Clearance least_clearance(const Triple& point, double reach = infinity, int skipped = -1) const;
};

}  // namespace metachron
