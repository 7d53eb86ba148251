#include "physics/beat/curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "physics/beat/smoothing.hpp"

namespace metachron {
namespace {

int interval_of(double u) {
  if (!(u > 0)) return 0;
  return static_cast<int>(std::min(u * Curve::intervals, Curve::intervals - 1.0));
}

double knot(int number) {
  return static_cast<double>(number) / Curve::intervals;
}

}  // namespace

Curve::Basis Curve::basis(double u) {
  const int first = interval_of(u);
  const double t = u * intervals - first, r = 1 - t;
  return {first, Eigen::Vector4d(r * r * r, 4 + t * t * (3 * t - 6), 4 + r * r * (3 * r - 6), t * t * t) / 6,
          Eigen::Vector4d(-r * r, t * (3 * t - 4), r * (4 - 3 * r), t * t) * (intervals / 2.0)};
}

Curve::Curve(Eigen::MatrixXd control) : control_(std::move(control)) {
  for (int i = 0; i < intervals; ++i) {
    arclengths_[i + 1] = arclengths_[i] + arclength_between(knot(i), knot(i + 1));
  }
}

Curve Curve::approximating(const std::function<Point(double)>& function) {
  constexpr int samples = 3 * intervals;
  LeastSquares fit(size, 3);
  for (int i = 0; i <= samples; ++i) {
    const double u = static_cast<double>(i) / samples;
    const Basis splines = basis(u);
    fit.add(splines.first, splines.value, function(u));
  }
  return Curve(fit.solve(Eigen::MatrixXd::Zero(size, size)).coefficients);
}

Point Curve::position(double u) const {
  const Basis splines = basis(u);
  return control_.block<4, 3>(splines.first, 0).transpose() * splines.value;
}

Point Curve::derivative(double u) const {
  const Basis splines = basis(u);
  return control_.block<4, 3>(splines.first, 0).transpose() * splines.slope;
}

double Curve::arclength_between(double from, double to) const {
  // Three-point Gauss quadrature.
  const double middle = (from + to) / 2, half = (to - from) / 2, offset = half * std::sqrt(0.6);
  const auto speed = [&](double u) { return derivative(u).norm(); };
  return half * (5 * speed(middle - offset) + 8 * speed(middle) + 5 * speed(middle + offset)) / 9;
}

double Curve::arclength(double u) const {
  const int i = interval_of(u);
  return arclengths_[i] + arclength_between(knot(i), u);
}

Point Curve::along(double fraction) const {
  const double s = fraction * length();
  const int i = std::upper_bound(arclengths_.begin() + 1, arclengths_.end() - 1, s) - arclengths_.begin() - 1;
  double u = knot(i) + (s - arclengths_[i]) / (arclengths_[i + 1] - arclengths_[i]) / intervals;
  // Newton's method, held to the interval because the speed vanishes at a cusp.
  for (int iteration = 0; iteration < 3; ++iteration) {
    const double speed = derivative(u).norm();
    if (speed > 0) u = std::clamp(u - (arclength(u) - s) / speed, knot(i), knot(i + 1));
  }
  return position(u);
}

Curve Curve::normalised() const {
  const Point base = position(0);
  return approximating([&](double fraction) -> Point { return (along(fraction) - base) / length(); });
}

}  // namespace metachron
