#include "rod/duct.hpp"

#include <cmath>

namespace metachron {

Duct::Mode Duct::mode(int number) const {
  const double a = radius(), b = halves[1 - narrow_way()], k = (number + 0.5) * pi / a;
  return {k, (number % 2 == 0 ? 2 : -2) / (a * k * k * k * (1 + std::exp(-2 * k * b)))};
}

double Duct::conductance() const {
  const double a = radius(), b = halves[1 - narrow_way()];
  if (is_round) return pi * a * a * a * a / 8;
  double flux = 4 * a * a * a * b / 3;
  for (int number = 0; number < modes; ++number) {
    const double k = mode(number).k;
    flux -= 8 * std::tanh(k * b) / (a * std::pow(k, 5));
  }
  return flux;
}

double Duct::poiseuille(const Triple& point) const {
  const int way = narrow_way();
  const double a = radius(), b = halves[1 - way];
  const double u = point[1 + way] - axis[way], v = point[2 - way] - axis[1 - way];
  if (is_round) return std::max(a * a - u * u - v * v, 0.0) / 4;
  if (std::abs(u) >= a || std::abs(v) >= b) return 0;
  double speed = (a * a - u * u) / 2;
  for (int number = 0; number < modes; ++number) {
    const auto [k, weight] = mode(number);
    speed -= weight * std::cos(k * u) * (std::exp(k * (v - b)) + std::exp(-k * (v + b)));
  }
  return std::max(speed, 0.0);
}

}  // namespace metachron
