#pragma once

#include <array>
#include <cmath>
#include <span>

#include "support/types.hpp"

namespace metachron::paper {

/// The value and first three derivatives at u of a Fourier series whose terms are ordered mean, cos, sin, …
inline std::array<double, 4> evaluate_series(std::span<const double> terms, double period, double u) {
  std::array<double, 4> sum{terms.empty() ? 0 : terms[0]};
  for (std::size_t n = 1; 2 * n <= terms.size(); ++n) {
    const double of_cosine = terms[2 * n - 1];
    const double of_sine = 2 * n < terms.size() ? terms[2 * n] : 0;
    if (of_cosine == 0 && of_sine == 0) continue;
    const double k = two_pi * n / period;
    const double cosine = std::cos(k * u);
    const double sine = std::sin(k * u);
    const double even = of_cosine * cosine + of_sine * sine;
    const double odd = k * (of_sine * cosine - of_cosine * sine);
    sum = {sum[0] + even, sum[1] + odd, sum[2] - k * k * even, sum[3] - k * k * odd};
  }
  return sum;
}

}  // namespace metachron::paper
