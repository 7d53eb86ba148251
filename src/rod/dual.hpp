#pragma once

#include <Eigen/Core>
#include <cmath>

namespace metachron {

/// A number with its derivatives by a segment's shift and turn. It does for one rod what Lanes does.
struct Dual {
  using Slopes = Eigen::Matrix<double, 6, 1>;
  using Mask = bool;

  double value;
  Slopes slopes;

  Dual(double constant = 0) : value(constant), slopes(Slopes::Zero()) {}
  Dual(double its_value, Slopes its_slopes) : value(its_value), slopes(std::move(its_slopes)) {}

  static constexpr int width = 1;
  static Dual load(const double* place) { return *place; }

  using Arg = const Dual&;
  friend Dual operator+(Arg a, Arg b) { return {a.value + b.value, a.slopes + b.slopes}; }
  friend Dual operator-(Arg a, Arg b) { return {a.value - b.value, a.slopes - b.slopes}; }
  friend Dual operator*(Arg a, Arg b) { return {a.value * b.value, a.slopes * b.value + b.slopes * a.value}; }
  friend Dual operator/(Arg a, Arg b) {
    return {a.value / b.value, (a.slopes - b.slopes * (a.value / b.value)) / b.value};
  }
  friend bool operator<(Arg a, Arg b) { return a.value < b.value; }
  friend bool operator>(Arg a, Arg b) { return b < a; }
  friend Dual select(bool mask, Arg yes, Arg no) { return mask ? yes : no; }
  friend Dual min(Arg a, Arg b) { return a < b ? a : b; }
  friend Dual max(Arg a, Arg b) { return a < b ? b : a; }
  friend Dual reciprocal(Arg a) { return 1 / a; }
  friend Dual sqrt(Arg a) {
    return {std::sqrt(a.value), a.slopes * (a.value > 0 ? 0.5 / std::sqrt(a.value) : 0)};
  }
  friend Dual sin(Arg a) { return {std::sin(a.value), a.slopes * std::cos(a.value)}; }
  friend Dual cos(Arg a) { return {std::cos(a.value), a.slopes * -std::sin(a.value)}; }
};

}  // namespace metachron
