#pragma once

#include <Eigen/Core>
#include <array>
#include <functional>

namespace metachron {

using Point = Eigen::Vector3d;

/// A cubic B-spline r(u) on even knots, for u in [0, 1]. Its end pieces continue beyond that range.
class Curve {
 public:
  static constexpr int intervals = 48;
  static constexpr int size = intervals + 3;

  /// The four B-splines that are not zero at some u, from number `first` on.
  struct Basis {
    int first;
    Eigen::Vector4d value, slope;
  };
  static Basis basis(double u);

  /// From `size` control points, one to a row.
  explicit Curve(Eigen::MatrixXd control);
  /// The least-squares fit to a function on [0, 1]. Exact for cubics.
  static Curve approximating(const std::function<Point(double)>& function);

  const Eigen::MatrixXd& control() const { return control_; }
  Point position(double u) const;
  Point derivative(double u) const;

  double length() const { return arclengths_.back(); }
  /// The signed distance along the curve from r(0) to r(u).
  double arclength(double u) const;
  /// The point at a fraction of the length.
  Point along(double fraction) const;
  /// The same shape from the origin, with length 1 and with u as its arclength.
  Curve normalised() const;

 private:
  double arclength_between(double from, double to) const;

  Eigen::MatrixXd control_;
  std::array<double, intervals + 1> arclengths_{};  ///< at the knots
};

}  // namespace metachron
