#include "body/resistance.hpp"

#include <algorithm>

namespace metachron {

/// With Δ² = Π (aᵢ² + λ), it needs χ = ∫ dλ / Δ and αᵢ = ∫ dλ / ((aᵢ² + λ) Δ). In ln λ, the trapezoidal rule
/// converges exponentially.
Resistance Resistance::of_ellipsoid(const Triple& semi_axes) {
  constexpr double step = 0.25, below = 36, above = 72;
  const double unit = std::ranges::max(semi_axes);
  Triple squares{}, alpha{};
  for (int c = 0; c < 3; ++c) squares[c] = std::pow(semi_axes[c] / unit, 2);
  const double first = std::log(std::ranges::min(squares)) - below;
  double chi = 0;
  for (int i = 0; first + i * step < above; ++i) {
    const double lambda = std::exp(first + i * step);
    const double weight =
        step * lambda / std::sqrt((squares[0] + lambda) * (squares[1] + lambda) * (squares[2] + lambda));
    chi += weight;
    for (int c = 0; c < 3; ++c) alpha[c] += weight / (squares[c] + lambda);
  }
  Resistance result;
  for (int a = 0; a < 3; ++a) {
    const int b = (a + 1) % 3, c = (a + 2) % 3;
    const double turning =
        16 * pi * unit * unit * unit / (3 * (squares[b] * alpha[b] + squares[c] * alpha[c]));
    result.drag.rows[a][a] = 16 * pi * unit / (chi + squares[a] * alpha[a]);
    result.drag.rows[3 + a][3 + a] = turning * (squares[b] + squares[c]);
    result.by_gradient[3 * c + b].angular[a] = turning * squares[b];
    result.by_gradient[3 * b + c].angular[a] = -turning * squares[c];
  }
  return result;
}

}  // namespace metachron
