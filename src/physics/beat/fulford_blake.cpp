// The planar beat of an airway cilium, after Fulford and Blake (1986):
//   ξ(σ, φ) = a₀/2 + Σₙ (aₙ cos nφ + bₙ sin nφ),   aₙ = Σₘ A[n][m] σᵐ,   bₙ = Σₘ B[n][m] σᵐ,   m = 1, 2, 3.
// σ in [0, 1] is not arclength, and the curve's length changes by a tenth during the beat.

#include <cmath>

#include "physics/beat/beats.hpp"
#include "physics/beat/shape_series.hpp"

namespace metachron {
namespace {

using Coefficients = std::array<Triple, 4>;

constexpr Coefficients a_x{
    {{-0.654, 0.787, 0.202}, {0.393, -1.516, 0.716}, {-0.097, 0.032, -0.118}, {0.079, -0.302, 0.142}}};
constexpr Coefficients a_z{
    {{1.895, -0.552, 0.096}, {-0.018, -0.126, 0.263}, {0.158, -0.341, 0.186}, {0.010, 0.035, -0.067}}};
constexpr Coefficients b_x{
    {{0, 0, 0}, {0.284, 1.045, -1.017}, {0.006, 0.317, -0.276}, {-0.059, 0.226, -0.196}}};
constexpr Coefficients b_z{
    {{0, 0, 0}, {0.192, -0.499, 0.339}, {-0.050, 0.423, -0.327}, {0.012, 0.138, -0.114}}};

/// The coefficients of σ, σ² and σ³ at one phase.
Triple polynomial(const Coefficients& a, const Coefficients& b, double phase) {
  Triple sum{};
  for (int n = 0; n < 4; ++n) {
    const double cosine = n == 0 ? 0.5 : std::cos(n * phase), sine = std::sin(n * phase);
    for (int m = 0; m < 3; ++m) sum[m] += a[n][m] * cosine + b[n][m] * sine;
  }
  return sum;
}

Curve shape(double phase) {
  const Triple x = polynomial(a_x, b_x, phase), z = polynomial(a_z, b_z, phase);
  return Curve::approximating([&](double sigma) {
    const auto value = [&](const Triple& c) { return sigma * (c[0] + sigma * (c[1] + sigma * c[2])); };
    return Point(value(x), 0, value(z));
  });
}

}  // namespace

CurvatureSeries fulford_blake_beat(const BeatSettings& /*beat*/, const RodSettings& rod) {
  return shape_series({.source = "beat.type = \"fulford_blake\"", .shape = shape}, rod);
}

}  // namespace metachron
