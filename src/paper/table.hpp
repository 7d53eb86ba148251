// Smooth functions of one variable as continuous piecewise polynomials on equal cells, so that a time step
// needs no root and no sine. Each cell interpolates at Chebyshev–Lobatto points.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "metachron/paper/closed_form.hpp"

namespace metachron::paper {

class Table {
 public:
  /// Writes the value of every channel at one point.
  using Sampler = std::function<void(double, std::span<double>)>;

  Table() = default;

  /// Refines the cells until the last Chebyshev coefficient is below 1e-10 of the largest value, each channel
  /// being measured in its entry of `units`. Throws if that fails; the message names `subject`, and the
  /// place as a value of `variable`.
  Table(const Sampler& sampler, Interval range, const std::vector<double>& units, std::string_view subject,
        std::string_view variable);

  /// The integral of every channel from the lower end of the range.
  Table integral() const;

  /// The point of the range that a periodic function takes x to.
  double wrap(double x) const { return x - width_ * std::floor((x - lower_) * inverse_width_); }

  /// One channel, with the exact derivatives of its polynomial.
  Jet jet(double x, int channel = 0) const {
    const Location cell = locate(x);
    return horner([&](int power) { return cell.coefficients[power * channels_ + channel]; }, cell.z);
  }

  /// The sum of all channels, each times its weight.
  Jet weighted_sum(double x, std::span<const double> weights) const;

  void evaluate(double x, std::span<double> values) const;

 private:
  static constexpr int terms = 8;

  struct Location {
    const double* coefficients;
    double z;  ///< from −1 to 1 across the cell
  };

  Location locate(double x) const {
    const double position = (x - lower_) * inverse_width_ * cells_;
    // In this order a diverged x, even NaN, still selects a cell.
    const int cell = static_cast<int>(std::min(std::max(0.0, position), cells_ - 1.0));
    return {&coefficients_[offset(cell)], 2 * (position - cell) - 1};
  }

  template <class Coefficient>
  Jet horner(const Coefficient& coefficient, double z) const {
    Jet sum{coefficient(terms - 1), 0, 0};
    for (int power = terms - 2; power >= 0; --power) {
      sum = {sum.value * z + coefficient(power), sum.first * z + sum.value, sum.second * z + sum.first};
    }
    const double stretch = 2 * cells_ * inverse_width_;
    return {sum.value, sum.first * stretch, 2 * sum.second * stretch * stretch};
  }

  int offset(int cell) const { return cell * terms * channels_; }
  static double node(int index);
  /// Turns one cell's values at the nodes into coefficients of powers of z.
  void interpolate(int cell);

  double lower_ = 0;
  double width_ = 1;
  double inverse_width_ = 1;
  int cells_ = 0;
  int channels_ = 0;
  std::vector<double> coefficients_;  ///< [cell][power][channel]
};

}  // namespace metachron::paper
