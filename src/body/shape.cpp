#include "body/shape.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// Adds a sheet of `rows` × `columns` quadrilaterals, given its points at shares of its two sides.
void add_sheet(Triangles& all, int rows, int columns, const std::function<Triple(double, double)>& point) {
  const auto first = static_cast<std::int32_t>(all.vertices.size());
  for (int i = 0; i <= rows; ++i) {
    for (int j = 0; j <= columns; ++j) {
      all.vertices.push_back(point(1.0 * i / rows, 1.0 * j / columns));
      if (i == rows || j == columns) continue;
      const std::int32_t near = first + i * (columns + 1) + j, far = near + columns + 1;
      all.faces.push_back({near, far, far + 1});
      all.faces.push_back({near, far + 1, near + 1});
    }
  }
}

/// The faces of the cube from −1 to 1, mapped, but for those across the axes that are `skipped`.
Triangles mapped_cube(int cuts, const std::array<bool, 3>& skipped,
                      const std::function<Triple(const Triple&)>& map) {
  Triangles all;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double side : {-1, 1}) {
      if (skipped[axis]) continue;
      add_sheet(all, cuts, cuts, [&](double u, double v) {
        Triple point{};
        point[axis] = side;
        point[(axis + 1) % 3] = side * (2 * u - 1);
        point[(axis + 2) % 3] = 2 * v - 1;
        return map(point);
      });
    }
  }
  return all;
}

Triple stretched(const Triple& point, const Triple& factors) {
  return {point[0] * factors[0], point[1] * factors[1], point[2] * factors[2]};
}

class EllipsoidShape : public Shape {
 public:
  explicit EllipsoidShape(const Triple& semi_axes)
      : Shape(with_cuts(24, semi_axes)),
        outline_(with_cuts(6, semi_axes)),
        squares_(stretched(semi_axes, semi_axes)),
        least_square_(std::ranges::min(squares_)) {}

  /// The foot is aᵢ² pᵢ / (aᵢ² + t), for the t that puts it on the surface. From the start chosen here,
  /// Newton's method climbs to that root without overshooting (Eberly 2013).
  Foot foot(const Triple& point) const override {
    Triple moved{}, shifts{};
    double root = 0;  // t plus the least square
    for (int c = 0; c < 3; ++c) {
      // In a plane of symmetry, two feet may be as near.
      const double semi_axis = std::sqrt(squares_[c]);
      moved[c] = std::copysign(std::max(std::abs(point[c]), 1e-14 * semi_axis), point[c]);
      shifts[c] = squares_[c] - least_square_;
      root = std::max(root, semi_axis * std::abs(moved[c]) - shifts[c]);
    }
    Triple normal{};
    constexpr int most_iterations = 200;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      double excess = -1, slope = 0;
      for (int c = 0; c < 3; ++c) {
        normal[c] = moved[c] / (root + shifts[c]);
        excess += squares_[c] * normal[c] * normal[c];
        slope += 2 * squares_[c] * normal[c] * normal[c] / (root + shifts[c]);
      }
      if (excess < 1e-14) break;
      root += excess / slope;
    }
    return {stretched(normal, squares_), normalised(normal)};
  }

  bool encloses(const Triple& point) const override { return dot(point, gradient(point)) < 1; }
  Triple outward(const Triple& point, double /*blur*/) const override { return normalised(gradient(point)); }
  const Triangles& outline() const override { return outline_; }

 private:
  static Triangles with_cuts(int cuts, const Triple& semi_axes) {
    return mapped_cube(cuts, {},
                       [&](const Triple& point) { return stretched(normalised(point), semi_axes); });
  }

  Triple gradient(const Triple& point) const {
    return {point[0] / squares_[0], point[1] / squares_[1], point[2] / squares_[2]};
  }

  Triangles outline_;
  Triple squares_;
  double least_square_;
};

class TubeShape : public Shape {
 public:
  TubeShape(double radius, double period) : Shape(sheet(radius, period)), radius_(radius) {}

  Foot foot(const Triple& point) const override {
    const Triple normal = outward(point, 0);
    return {Triple{point[0], 0, 0} + radius_ * normal, normal};
  }
  bool encloses(const Triple& point) const override {
    return point[1] * point[1] + point[2] * point[2] < radius_ * radius_;
  }
  Triple outward(const Triple& point, double /*blur*/) const override {
    return point[1] == 0 && point[2] == 0 ? Triple{0, 0, 1} : normalised({0, point[1], point[2]});
  }

 private:
  static Triangles sheet(double radius, double period) {
    constexpr int around = 72;
    Triangles all;
    add_sheet(
        all, around, static_cast<int>(std::clamp(4 * period / radius, 1.0, 200.0)), [&](double u, double v) {
          return Triple{(v - 0.5) * period, radius * std::cos(two_pi * u), radius * std::sin(two_pi * u)};
        });
    return all;
  }

  double radius_;
};

class BoxShape : public Shape {
 public:
  BoxShape(const Triple& size, const std::array<bool, 3>& endless)
      : Shape(mapped_cube(1, endless, [&](const Triple& point) { return stretched(point, 0.5 * size); })) {
    for (int c = 0; c < 3; ++c) halves_[c] = endless[c] ? infinity : size[c] / 2;
  }

  Foot foot(const Triple& point) const override {
    Foot foot{};
    int nearest = 0;
    for (int c = 0; c < 3; ++c) {
      foot.point[c] = std::clamp(point[c], -halves_[c], halves_[c]);
      if (beyond(point, c) > beyond(point, nearest)) nearest = c;
    }
    foot.point[nearest] = std::copysign(halves_[nearest], point[nearest]);
    foot.normal[nearest] = 1;
    return foot;
  }
  bool encloses(const Triple& point) const override {
    return std::max({beyond(point, 0), beyond(point, 1), beyond(point, 2)}) < 0;
  }

 private:
  double beyond(const Triple& point, int axis) const { return std::abs(point[axis]) - halves_[axis]; }

  Triple halves_{};
};

}  // namespace

Shape::Shape(Triangles triangles) : triangles_(std::move(triangles)) {
  for (std::size_t face = 0; face < triangles_.faces.size(); ++face) {
    for (const Triple& corner : triangles_.corners(face)) {
      box_.include(corner);
      radius_ = std::max(radius_, length_of(corner));
    }
  }
}

double area_of(const std::array<Triple, 3>& corners) {
  return length_of(cross(corners[1] - corners[0], corners[2] - corners[0])) / 2;
}

/// The gradient of the signed distance, by central differences.
Triple Shape::outward(const Triple& point, double blur) const {
  const auto signed_distance = [&](const Triple& place) {
    return (encloses(place) ? -1 : 1) * length_of(place - foot(place).point);
  };
  Triple gradient{};
  for (int c = 0; c < 3; ++c) {
    Triple step{};
    step[c] = blur;
    gradient[c] = signed_distance(point + step) - signed_distance(point - step);
  }
  if (length_of(gradient) > blur) return normalised(gradient);
  // Both sides of a thin sheet lie within the blur.
  const Triple normal = foot(point).normal;
  constexpr double hair = 1e-3;
  return encloses(point + (hair * blur) * normal) ? -1 * normal : normal;
}

std::shared_ptr<const Shape> ellipsoid_shape(const Triple& semi_axes) {
  return std::make_shared<EllipsoidShape>(semi_axes);
}

std::shared_ptr<const Shape> tube_shape(double radius, double period) {
  return std::make_shared<TubeShape>(radius, period);
}

std::shared_ptr<const Shape> box_shape(const Triple& size, const std::array<bool, 3>& endless) {
  return std::make_shared<BoxShape>(size, endless);
}

}  // namespace metachron
