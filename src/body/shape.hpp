#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "support/box.hpp"

namespace metachron {

struct Triangles {
  std::vector<Triple> vertices;
  std::vector<std::array<std::int32_t, 3>> faces;

  std::array<Triple, 3> corners(std::size_t face) const {
    return {vertices[faces[face][0]], vertices[faces[face][1]], vertices[faces[face][2]]};
  }
};

double area_of(const std::array<Triple, 3>& corners);

/// A closed surface, in its body's frame: around the origin, with its front pole toward +z.
class Shape {
 public:
  virtual ~Shape() = default;

  /// The point of the surface that is nearest to another.
  struct Foot {
    Triple point;
    Triple normal;  ///< of unit length, to either side
    int piece = 0;  ///< the number of the connected part that it lies on
  };
  virtual Foot foot(const Triple& point) const = 0;
  virtual bool encloses(const Triple& point) const = 0;

  /// The outward normal at a point of the surface. Facets and edges are blurred over the length `blur`.
  virtual Triple outward(const Triple& point, double blur) const;

  /// Close to the surface, for pictures and for spreading points. Of an endless shape they cover one period.
  const Triangles& triangles() const { return triangles_; }
  /// Fewer, for a body that is drawn anew in each frame.
  virtual const Triangles& outline() const { return triangles_; }
  /// Around the triangles; and their largest distance from the origin.
  const Box& box() const { return box_; }
  double radius() const { return radius_; }

 protected:
  explicit Shape(Triangles triangles);

 private:
  Triangles triangles_;
  Box box_;
  double radius_ = 0;
};

std::shared_ptr<const Shape> ellipsoid_shape(const Triple& semi_axes);
/// Along x, without ends.
std::shared_ptr<const Shape> tube_shape(double radius, double period);
/// Along an axis that is `endless`, it has no faces, and its size is the period.
std::shared_ptr<const Shape> box_shape(const Triple& size, const std::array<bool, 3>& endless = {});

}  // namespace metachron
