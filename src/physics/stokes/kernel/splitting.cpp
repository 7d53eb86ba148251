#include "physics/stokes/kernel/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "support/quadrature.hpp"

namespace metachron {
namespace {

constexpr int most_terms = 40;
using Series = std::array<long double, most_terms>;

Series chebyshev_series(const std::function<long double(long double)>& function) {
  Series series{};
  for (int i = 0; i < most_terms; ++i) {
    const long double angle = std::numbers::pi_v<long double> * (i + 0.5L) / most_terms;
    const long double value = function(std::cos(angle));
    for (int k = 0; k < most_terms; ++k)
      series[k] += value * std::cos(k * angle) * (k == 0 ? 1 : 2) / most_terms;
  }
  return series;
}

Series as_polynomial(const Series& series, int terms) {
  Series sum{}, before{0, 1}, current{1};
  for (int k = 0; k < terms; ++k) {
    Series next{};
    for (int i = 0; i < most_terms; ++i) {
      sum[i] += series[k] * current[i];
      next[i] = (i > 0 ? 2 * current[i - 1] : 0) - before[i];
    }
    before = current;
    current = next;
  }
  return sum;
}

std::vector<Pair> as_polynomials(const Series& first, const Series& second, int terms) {
  const Series a = as_polynomial(first, terms), b = as_polynomial(second, terms);
  std::vector<Pair> pairs(terms);
  for (int i = 0; i < terms; ++i) pairs[i] = {static_cast<double>(a[i]), static_cast<double>(b[i])};
  return pairs;
}

/// gₙ / ξⁿ at x = ξ² r², by the series of the incomplete gamma function.
long double smooth_power(int n, long double x) {
  long double term = 1 / std::tgamma(n / 2.0L + 1), sum = 0;
  for (int k = 1; term > 1e-20L * sum; ++k) {
    sum += term;
    term *= x / (n / 2.0L + k);
  }
  return sum * std::exp(-x);
}

}  // namespace

Splitting::Splitting(double sharpness, double cutoff_distance, double tolerance)
    : cutoff(cutoff_distance), to_unit(2 / (cutoff * cutoff)) {
  const long double half = std::pow(sharpness * cutoff, 2) / 2;
  const auto power = [&](int n, long double u) {
    return std::pow(sharpness, n) * smooth_power(n, half * (u + 1));
  };
  const auto terms_for = [&](const Series& series, long double weight) {
    int terms = 4;
    while (terms < most_terms && std::abs(series[terms]) * weight > tolerance) ++terms;
    return terms;
  };
  // The recurrence magnifies an error by up to (ξ r)⁶ / Γ(9/2), and all neighbours err alike.
  const Series bell = chebyshev_series([&](long double u) { return std::exp(-half * (u + 1)); });
  seeds = as_polynomials(bell, chebyshev_series([&](long double u) { return power(9, u); }),
                         terms_for(bell, half * half * half));
  // Likewise the dyad magnifies one by r², and the sharp part is of the size 1/r.
  const Series dyadic = chebyshev_series([&](long double u) { return power(3, u) - 2 * power(5, u); });
  free = as_polynomials(chebyshev_series([&](long double u) { return power(1, u) + power(3, u) * 2 / 3; }),
                        dyadic, terms_for(dyadic, std::pow(cutoff, 3)));
  for (int i = 0; i < 4; ++i) steps[i] = std::pow(sharpness, 2 * i + 1) / std::tgamma(i + 1.5);
}

std::vector<Gaussian> gaussian_mixture(double sharpness, double reach, double tolerance) {
  const std::vector<Pair> rule = gauss_legendre(3 + static_cast<int>(-0.75 * std::log10(tolerance)));
  std::vector<Gaussian> mixture;
  // Panels that halve down to the widest Gaussian that matters, and one from there to zero.
  for (double high = sharpness; high > 0;) {
    const double low = high * reach > 1 ? high / 2 : 0;
    for (const auto& [node, weight] : rule) {
      Gaussian term{(high + low + node * (high - low)) / 2, {}};
      for (int i = 0; i < 5; ++i)
        term.weights[i] = weight * (high - low) * std::pow(term.t, 2 * i) / std::tgamma(i + 0.5);
      mixture.push_back(term);
    }
    high = low;
  }
  return mixture;
}

}  // namespace metachron
