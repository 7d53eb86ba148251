#include "support/quadrature.hpp"

#include <cmath>

namespace metachron {

/// By Newton's method on the Legendre polynomial.
std::vector<Pair> gauss_legendre(int count) {
  std::vector<Pair> rule;
  for (int i = 0; i < count; ++i) {
    double x = std::cos(pi * (i + 0.75) / (count + 0.5)), slope = 1;
    for (int iteration = 0; iteration < 8; ++iteration) {
      slope = count * (x * std::legendre(count, x) - std::legendre(count - 1, x)) / (x * x - 1);
      x -= std::legendre(count, x) / slope;
    }
    rule.push_back({x, 2 / ((1 - x * x) * slope * slope)});
  }
  return rule;
}

}  // namespace metachron
