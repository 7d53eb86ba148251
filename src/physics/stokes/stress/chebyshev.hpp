#pragma once

#include <array>
#include <cmath>

#include "support/types.hpp"

namespace metachron {

/// Interpolation on an interval, from Chebyshev's nodes of the first kind.
class ChebyshevNodes {
 public:
  static constexpr int most = 14;
  using Values = std::array<double, most>;

  ChebyshevNodes() = default;
  ChebyshevNodes(double low, double high, int count) : count_(count) {
    for (int i = 0; i < count; ++i) {
      const double angle = pi * (i + 0.5) / count;
      nodes_[i] = (low + high) / 2 + (high - low) / 2 * std::cos(angle);
      factors_[i] = (i % 2 == 0 ? 1 : -1) * std::sin(angle);
    }
  }

  int size() const { return count_; }
  double operator[](int i) const { return nodes_[i]; }

  /// Of each node's value, by the barycentric formula.
  Values weights(double x) const {
    Values all{};
    double sum = 0;
    for (int i = 0; i < count_; ++i) {
      if (x == nodes_[i]) {
        all = {};
        all[i] = 1;
        return all;
      }
      sum += all[i] = factors_[i] / (x - nodes_[i]);
    }
    for (int i = 0; i < count_; ++i) all[i] /= sum;
    return all;
  }

 private:
  int count_ = 0;
  Values nodes_{}, factors_{};
};

}  // namespace metachron
